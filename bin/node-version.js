// An old Node gets one sentence and not a stack trace, so this file and run.js keep to syntax that it can parse.
const least = [20, 17];
const found = process.versions.node;
const version = found.split('.').map(Number);

if ((version[0] - least[0] || version[1] - least[1]) < 0) {
  console.error(`Error: geocluster needs Node ${least.join('.')} or later, not ${found}: get it at nodejs.org.`);
  process.exit(1);
}
