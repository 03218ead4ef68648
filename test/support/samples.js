import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const sample = (name) => readFileSync(`${ROOT}samples/${name}`, "utf8");

export const sampleNames = (extension) => readdirSync(`${ROOT}samples`).filter((name) => name.endsWith(extension));

/** The exports of a module's code. */
export const load = (code) =>
  import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
