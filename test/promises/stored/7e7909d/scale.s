Again: fld    f1,0(x5)
       fmul.d f3,f1,f2
       fsd    f3,0(x5)
       addi   x5,x5,8
       bne    x5,x6,Again
