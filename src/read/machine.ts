/** Reads a machine: our JSON (docs/machine.schema.json), or HatScheT's resource XML. */
import { type Source, unknownName } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Machine, MachineOperation } from "../schedule/machine.js";
import { JsonReader, optional } from "./json.js";
import { childrenNamed, XmlReader } from "./xml.js";

const MOST = 1_000_000;

export function readMachineSource(source: Source): Machine {
  const name = /[^\\/]*$/.exec(source.file)![0];
  return /^\s*</.test(source.text) ? readResources(source, name) : readJson(source, name);
}

function readJson(source: Source, fileName: string): Machine {
  const json = new JsonReader(source);
  const root = json.object(
    json.root,
    [],
    ["name", "description", "units", "operations", "issueWidth", "registers", "reorderWindow"],
  );
  const entries = (key: string): [string, unknown][] => Object.entries(json.object(root[key], [key]));
  const units = Object.fromEntries(
    entries("units").map(([name, count]) => [name, json.whole(count, ["units", name], 0, MOST)]),
  );

  const operations = (root.operations === undefined ? [] : entries("operations")).map(
    ([name, value]): [string, MachineOperation] => {
      const at = (...keys: (string | number)[]): (string | number)[] => ["operations", name, ...keys];
      const operation = json.object(value, at(), ["units", "latency", "occupancy"]);
      const listed = typeof operation.units === "string" ? [operation.units] : json.array(operation.units, at("units"));
      const classes = listed.map((unit, k) => json.name(unit, at("units", k)));
      const unknown = classes.findIndex((unit) => !Object.hasOwn(units, unit));
      if (unknown >= 0)
        throw json.fail(
          `operation "${name}": ${unknownName("unit", classes[unknown], Object.keys(units))}`,
          at("units", unknown),
        );
      const cycles = (key: string): number | undefined =>
        optional(operation[key], (count) => json.whole(count, at(key), 0, LIMITS.latency));
      return [
        name,
        {
          units: classes,
          latency: cycles("latency"),
          occupancy: operation.occupancy === "latency" ? "latency" : cycles("occupancy"),
        },
      ];
    },
  );

  const text = (key: string): string | undefined => optional(root[key], (value) => json.name(value, [key]));
  const count = (key: string): number | undefined => optional(root[key], (value) => json.whole(value, [key], 1, MOST));
  return {
    name: text("name") ?? fileName,
    description: text("description"),
    units,
    operations: Object.fromEntries(operations),
    issueWidth: count("issueWidth"),
    registers: count("registers"),
    reorderWindow: count("reorderWindow"),
  };
}

/** Each resource is an operation, and if it is limited, a class of unit of the same name too. */
function readResources(source: Source, name: string): Machine {
  const xml = new XmlReader(source, "a resource model", /^(ModelInformation|Resources)$/);
  const units = new Map<string, number>();
  const operations = new Map<string, MachineOperation>();
  for (const element of [xml.root, ...childrenNamed(xml.root, "Resources")].flatMap((list) =>
    childrenNamed(list, "Resource"),
  )) {
    const resource = xml.attribute(element, "name");
    if (operations.has(resource)) throw xml.fail(`resource "${resource}" is defined twice`, element);
    const whole = (key: string, least: number, most: number, text = xml.attribute(element, key)): number => {
      const value = /^\s*inf/i.test(text) ? -1 : xml.number(text, key, element);
      if (Number.isInteger(value) && value >= least && value <= most) return value;
      throw xml.fail(`the ${key} of resource "${resource}" must be a whole number from ${least} to ${most}`, element);
    };
    const [limit, latency] = [whole("limit", -1, MOST), whole("latency", 0, LIMITS.latency)];
    const occupancy = Math.max(1, whole("blockingTime", 0, LIMITS.latency, element.attributes.blockingTime ?? "1"));
    if (limit >= 0) units.set(resource, limit);
    operations.set(resource, { units: limit >= 0 ? [resource] : [], latency, occupancy });
  }
  if (operations.size === 0) throw xml.fail("there is no <Resource> here", xml.root);
  return { name, units: Object.fromEntries(units), operations: Object.fromEntries(operations) };
}
