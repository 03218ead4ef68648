/**
 * Times versions in turns, so that all meet the same load on the machine. These functions are also sent to browsers as
 * text, and so use nothing but `TURN_HELPERS`.
 */
import { median } from "./measure.js";

/** For each round, the time of each version. The versions take turns at going first, too. */
async function roundsOf(versions, turns, timeOne) {
  const rounds = Array.from({ length: turns }, () => []);
  for (const [turn, round] of rounds.entries()) {
    for (let place = 0; place < versions.length; place++) {
      const k = (turn + place) % versions.length;
      round[k] = await timeOne(versions[k]);
    }
  }
  return rounds;
}

/** The least time of each version's first call. Each needs a new process, so the turns are too far apart to be paired. */
export async function timeCold(versions, turns, timeOne) {
  const rounds = await roundsOf(versions, turns, timeOne);
  return versions.map((_, k) => Math.min(...rounds.map((round) => round[k])));
}

/**
 * The time of each contestant: the median for the first, and for the others that times their median ratio to it within a
 * round. A shared processor changes its speed by tens of percent within a second, so only neighbouring turns compare.
 *
 * A contestant answers with the milliseconds of one call: to `{ warmUp }` when it has run for so long, and to `{ sampleMs }`
 * after a turn. That is the time of the slowest one's call. With shorter samples, the others would be interrupted less often.
 */
export async function timeWarm(contestants, { warmUp, turns = 21 }) {
  let sampleMs = 0;
  for (let k = 0; k < contestants.length; k += 2) {
    const times = await Promise.all(contestants.slice(k, k + 2).map(({ ask }) => ask({ warmUp })));
    sampleMs = Math.max(sampleMs, ...times);
  }
  const rounds = await roundsOf(contestants, turns, ({ ask }) => ask({ sampleMs }));
  const first = median(rounds.map((round) => round[0]));
  return contestants.map((_, k) => first * median(rounds.map((round) => round[k] / round[0])));
}

export const TURN_HELPERS = [roundsOf, timeCold, timeWarm, median];
