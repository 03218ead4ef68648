// expect: skipped contains a function
const peeks = [];
for (let i = 0; i < 40; i++) peeks[i] = () => i;
return peeks.map((peek) => peek());
