// Writes a .tlog with node-mavlink, in which each value of each message is the next whole number.
// Prints those values, by message and member. Argument: the file.
const fs = require("node:fs");
const {common, minimal, MavLinkProtocolV1, MavLinkProtocolV2} = require("node-mavlink");

const types = ["HighresImu", "ScaledImu", "ScaledImu2", "RawImu", "AttitudeQuaternion", "Attitude", "GpsRawInt", "GlobalPositionInt",
               "LocalPositionNed", "ScaledPressure"].map((name) => common[name]);
const receipt = Buffer.alloc(8);
receipt.writeBigUInt64BE(1700000000000000n);
const records = [];
const values = {};
for (const [second, protocol] of [[1, new MavLinkProtocolV1(1, 1)], [2, new MavLinkProtocolV2(1, 1)], [3, new MavLinkProtocolV2(1, 1)]]) {
  records.push(receipt, protocol.serialize(new minimal.Heartbeat(), 0));
  for (const type of types) {
    const message = new type();
    values[type.MSG_NAME] = {};
    type.FIELDS.filter((field) => !field.extension).forEach(({name, source}, i) => {
      if (source === "time_usec") message[name] = BigInt(second * 1e6);
      else if (source === "time_boot_ms") message[name] = second * 1e3;
      else message[name] = values[type.MSG_NAME][source] = i + 2;
    });
    records.push(receipt, protocol.serialize(message, 0));
  }
}
fs.writeFileSync(process.argv[2], Buffer.concat(records));
console.log(JSON.stringify(values));
