/** Every way in which Vite reaches a script. */
import { mount } from "svelte";
import { createApp } from "vue";
import { results } from "./all.js";
import aloneUrl from "./alone.js?url";
import { typed } from "./filter.ts";
import Plain from "./Plain.vue";
import { probe } from "./probe.js";
import Runes from "./Runes.svelte";
import Typed from "./Typed.vue";
import Imported from "./worker.js?worker";
import Inlined from "./worker.js?worker&inline";
import workletUrl from "./worklet.js?url";
import bundledUrl from "./worklet.js?worker&url";

const messageOf = (port) => new Promise((resolve) => (port.onmessage = ({ data }) => resolve(data)));

async function inWorklet(url, name = "bundled") {
  const context = new OfflineAudioContext(1, 128, 44100);
  await context.audioWorklet.addModule(url);
  return messageOf(new AudioWorkletNode(context, name).port);
}

async function run() {
  const found = { page: [...results, probe(typed)] };
  const report = (name) => (filter) => (found[name] = [probe(filter)]);
  createApp(Plain, { report: report("Vue") }).mount(document.createElement("div"));
  createApp(Typed, { report: report("Vue in TypeScript") }).mount(document.createElement("div"));
  mount(Runes, { target: document.body, props: { report: report("Svelte") } });
  found["worker by URL"] = await messageOf(new Worker(new URL("./worker.js", import.meta.url), { type: "module" }));
  found["?worker"] = await messageOf(new Imported());
  found["?worker&inline"] = await messageOf(new Inlined());
  found["?worker&url"] = await inWorklet(bundledUrl);
  found["?url"] = await inWorklet(workletUrl);
  found["new URL"] = await inWorklet(new URL("./worklet.js", import.meta.url));
  found["?url, with no import"] = await inWorklet(aloneUrl, "alone");
  found["new URL, with no import"] = await inWorklet(new URL("alone.js", import.meta.url), "alone");
  report("classic script")(globalThis.classic);
  report("module script")(globalThis.inline);
  return found;
}

globalThis.found = run();
