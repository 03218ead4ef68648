/** The monthly payments of loans, and the interest that they cost, at the default precision. */
import Decimal from "decimal.js";
import { seeded } from "../../data.js";

const MONTHS = 360;

export function prepare() {
  const random = seeded(22);
  return Array.from({ length: 50 }, () => ({
    principal: (50_000 + 400_000 * random()).toFixed(2),
    percent: (1 + 7 * random()).toFixed(3),
  }));
}

export function run(loans) {
  return loans.map(({ principal, percent }) => {
    const rate = new Decimal(percent).div(1200);
    const payment = rate.mul(principal).div(Decimal.sub(1, rate.add(1).pow(-MONTHS)));
    let [balance, total] = [new Decimal(principal), new Decimal(0)];
    for (let month = 0; month < MONTHS; month++) {
      const interest = balance.mul(rate).toDecimalPlaces(2);
      total = total.add(interest);
      balance = balance.add(interest).sub(payment);
    }
    return [payment, total, balance].map((amount) => amount.toFixed(2));
  });
}
