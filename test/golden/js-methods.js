// options: {}
export class Vector {
  get(i) {
    return this.data[i];
  }
  dot(other, n) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += this.get(i) * other.get(i);
    return sum;
  }
}
