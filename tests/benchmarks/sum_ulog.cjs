// Prints the seconds that Foxglove's library takes to read every value of a ULog, and their sum.
const { MessageType, ULog } = require("@foxglove/ulog");
const { FileReader } = require("@foxglove/ulog/node");

async function sumOf(file) {
  const log = new ULog(new FileReader(file));
  await log.open();
  let sum = 0;
  for await (const { type, value } of log.readMessages()) {
    if (type !== MessageType.Data) continue;
    for (const name in value) {
      if (Array.isArray(value[name])) for (const element of value[name]) sum += element;
      else sum += Number(value[name]);
    }
  }
  return sum;
}

async function main(file) {
  await sumOf(file); // So that the timed pass runs compiled code.
  const began = performance.now();
  const sum = await sumOf(file);
  console.log((performance.now() - began) / 1000, sum);
}

main(process.argv[2]);
