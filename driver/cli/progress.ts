/** One line of progress on standard error, if that is a terminal. */

const CELLS = 24;

export function progressBar(): { show(text: string, share?: number): void; during<T>(work: () => T): T } {
  const write = (line: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${line}`));
  return {
    show: (text, share) =>
      write(share === undefined ? text : `[${"#".repeat(Math.round(CELLS * share)).padEnd(CELLS, "·")}] ${text}`),
    during(work) {
      try {
        return work();
      } finally {
        write("");
      }
    },
  };
}
