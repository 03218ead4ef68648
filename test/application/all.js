import { library } from "library";
import { plain } from "./filter.js";
import kernel from "./kernel.loop";
import { probe } from "./probe.js";

export const results = [plain, library, (x, y, n) => kernel({ x, y, n })].map(probe);
