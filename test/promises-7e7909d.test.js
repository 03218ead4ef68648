/**
 * The promises of promises.test.js, for what had been added by commit 7e7909d. The same rules hold: add to these files,
 * but change nothing in them. The typed program in promises/program covers the API of both commits.
 */
import "./promises/7e7909d/command-line.js";
import "./promises/7e7909d/plugins.js";
import "./promises/7e7909d/stored-code.js";
import "./promises/7e7909d/stored-graphs.js";
import "./promises/7e7909d/stored-circuits.js";
import "./promises/7e7909d/stored-machines.js";
import "./promises/7e7909d/stored-profiles.js";
import "./promises/7e7909d/stored-links.js";
