// options: {}
export function smooth(filter, x) {
  for (let i = 0; i < x.length; i++) x[i] = filter.state = filter.state + filter.rate * (x[i] - filter.state);
}
