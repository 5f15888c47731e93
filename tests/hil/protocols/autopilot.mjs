// A stand-in for an autopilot, on node-mavlink. Its "estimate" repeats its sensors, so that a test can tell what
// each should be: the position and velocity are the last fix, and the roll, pitch and yaw are the gyro's readings.
// Argument: its options as JSON. It writes each message that it gets to standard output, as a line of JSON.
import dgram from "node:dgram";
import fs from "node:fs";
import net from "node:net";
import {MavLinkPacketParser, MavLinkPacketSplitter, MavLinkProtocolV1, MavLinkProtocolV2, common, minimal} from "node-mavlink";

const options = {bootMs: 0, lockstep: true, sends: [31, 32, 33], parameters: {}, samplesPerStep: 1, firstStepsAt: 0, ...JSON.parse(process.argv[2])};
const registry = {...minimal.REGISTRY, ...common.REGISTRY};
const Protocol = options.version === 1 ? MavLinkProtocolV1 : MavLinkProtocolV2;
const ORIGIN = options.origin ?? {north: 0, east: 0, down: 0};
const intervals = new Map(), sentAt = new Map(), unsentSteps = [];
let fix, samples = 0, sequence = 0;

function writer(write, component = 1) {
  return (id, fields) => write(new Protocol(7, component).serialize(Object.assign(new registry[id](), fields), sequence++ % 256));
}

function reader() {
  const splitter = new MavLinkPacketSplitter({}, {onCrcError: () => fs.writeSync(1, '{"name": "bad"}\n')});
  splitter.pipe(new MavLinkPacketParser()).on("data", ({protocol, payload, header}) => {
    const type = registry[header.msgid];
    const message = protocol.data(payload, type);
    const line = {name: type.MSG_NAME, ...message, bits: payload.length >= 4 ? payload.readInt32LE() : 0};
    fs.writeSync(1, JSON.stringify(line, (_, value) => (typeof value === "bigint" ? Number(value) : value)) + "\n");
    handlers[type.MSG_NAME]?.(message, payload);
  });
  return splitter;
}

function tellParameter(paramId) {
  if (!(paramId in options.parameters)) return;
  const {type, value} = options.parameters[paramId];
  const bytes = Buffer.alloc(4);
  if (type === 6) bytes.writeInt32LE(value); else bytes.writeFloatLE(value);
  tell(22, {paramId, paramType: type, paramValue: bytes.readFloatLE()});
}

function quaternion(roll, pitch, yaw) {
  const times = ([a, b, c, d], [e, f, g, h]) =>
    [a * e - b * f - c * g - d * h, a * f + b * e + c * h - d * g, a * g - b * h + c * e + d * f, a * h + b * g - c * f + d * e];
  const [c, s] = [(angle) => Math.cos(angle / 2), (angle) => Math.sin(angle / 2)];
  return times(times([c(yaw), 0, 0, s(yaw)], [c(pitch), 0, s(pitch), 0]), [c(roll), s(roll), 0, 0]);
}

function estimates(timeBootMs, {xgyro: roll, ygyro: pitch, zgyro: yaw}) {
  const [q1, q2, q3, q4] = quaternion(roll, pitch, yaw);
  const all = {30: {timeBootMs, roll, pitch, yaw}, 31: {timeBootMs, q1, q2, q3, q4}, ...options.health};
  if (!fix) return all;
  // The tests fly from 0° north, 10° east, where WGS 84 has these radii.
  const north = fix.lat * 1e-7 * Math.PI / 180 * 6335439.327, east = (fix.lon * 1e-7 - 10) * Math.PI / 180 * 6378137;
  const local = {x: north - ORIGIN.north, y: east - ORIGIN.east, z: -fix.alt / 1e3 - ORIGIN.down, vx: fix.vn / 100, vy: fix.ve / 100, vz: fix.vd / 100};
  return {...all,
    32: {timeBootMs, ...local},
    33: {timeBootMs, lat: fix.lat, lon: fix.lon, alt: fix.alt, vx: fix.vn, vy: fix.ve, vz: fix.vd},
    // Its body points east, and its clock counts from 1970.
    331: {timeUsec: BigInt(1.7e15 + 1000 * timeBootMs), frameId: 1, childFrameId: 12, q: quaternion(0, 0, Math.PI / 2),
          ...local, vx: local.vy, vy: -local.vx}};
}

const handlers = {
  COMMAND_LONG({command, _param1: id, _param2: intervalUs}) {
    if (command === 511) intervals.set(id, intervalUs);
    if (command === 512 && options.originMessage) tell(49, options.originMessage);
    tell(77, {command, result: 0});
  },
  PARAM_REQUEST_READ: ({paramId}) => tellParameter(paramId),
  PARAM_SET({paramId, paramType}, payload) {
    const parameter = options.parameters[paramId];
    if (parameter?.type === paramType && !parameter.isLocked) parameter.value = paramType === 6 ? payload.readInt32LE() : payload.readFloatLE();
    tellParameter(paramId);
  },
  HIL_GPS(message) { fix = message; },
  HIL_SENSOR(message) {
    if (message.id !== 0) return;
    if (samples === options.hangsAt) return;
    const timeUs = Number(message.timeUsec);
    if (samples % 250 === 0) tell(0, {autopilot: 12});
    if (samples === 10) {
      tell(253, {text: "0123456789".repeat(5), id: 5, chunkSeq: 0});
      tell(253, {text: " and its end", id: 5, chunkSeq: 1});
      tell(74, {});
      gimbal(31, {timeBootMs: 5, q2: 1});
    }
    for (const [key, fields] of Object.entries(estimates(Math.floor(timeUs / 1000) + options.bootMs, message))) {
      const id = Number(key), interval = id === 331 ? 20000 : intervals.get(id);
      if (!interval || !(options.sends.includes(id) || id in (options.health ?? {})) || timeUs - (sentAt.get(id) ?? -1e9) < interval) continue;
      if (id in (options.health ?? {}) && timeUs > options.healthUntilUs) continue;
      sentAt.set(id, timeUs);
      tell(id, fields);
    }
    if (++samples % options.samplesPerStep === 0 && options.lockstep)
      unsentSteps.push({timeUsec: message.timeUsec + BigInt(1000 * options.bootMs), flags: 1n, controls: [0.25, samples / 1000, ...Array(14).fill(0)]});
    if (samples >= options.firstStepsAt) for (const fields of unsentSteps.splice(0)) step(93, fields);
  },
};

let tell, gimbal, step;
function connect() {
  const socket = net.connect({host: "127.0.0.1", port: options.port, noDelay: true}, () => {
    step = writer((bytes) => socket.write(bytes));
    let writeTelemetry = (bytes) => socket.write(bytes);
    if (options.telemetryPort) {
      const port = dgram.createSocket("udp4").bind(0, "127.0.0.1"), input = reader();
      port.on("message", (bytes) => input.write(bytes));
      writeTelemetry = (bytes) => port.send(bytes, options.telemetryPort, "127.0.0.1");
    }
    [tell, gimbal] = [writer(writeTelemetry), writer(writeTelemetry, 154)];
    socket.write("booting\n\xfd\xff");
    step(0, {autopilot: 12});
    socket.pipe(reader());
    socket.on("close", () => process.exit());
  });
  socket.on("error", () => setTimeout(connect, 20));
}
connect();
