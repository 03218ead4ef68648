import loopshift from "loopshift/vite";

export default { plugins: [loopshift()] };
