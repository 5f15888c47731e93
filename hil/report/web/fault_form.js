// The live page's controls, which inject faults and clear them.

const EXAMPLES = {
  "Any sensor": {
    bias: {value: 1}, drift: {rate: 0.5}, noise: {std: 1}, spikes: {value: 5, probability: 0.05}, scale: {factor: -1}, stuck: {},
    dropout: {}, intermittent: {probability: 0.5}, delay: {delay_s: 0.2}, nan: {}, time_jitter: {std_s: 0.001},
  },
  "Position fixes": {gnss_jump: {offset: [10, 0, 0]}, gnss_spoof: {velocity: [0.5, 0, 0]}, multipath: {std: 5}, loss_of_fix: {}},
  "Link and target": {
    link_loss: {probability: 0.2}, link_delay: {delay_s: 0.02}, link_corruption: {probability: 0.1}, link_cut: {duration_s: 1}, target_reset: {},
  },
};

const DOUBLE_CLICK_MS = 600;
const onOneLine = (value) => JSON.stringify(value, null, 1).replace(/\n */g, " ");

class FaultControls {
  names = [];
  listed = "";
  last = {};  // Of the requests.
  reply = element("span", {role: "status"});
  list = element("div", {style: "margin-top: 10px"});

  constructor(sensors, fixes) {
    const options = (names) => names.map((name) => element("option", name, {value: name}));
    const groups = Object.entries(EXAMPLES).filter(([label]) => fixes.length || label !== "Position fixes");
    const type = element("select", {ariaLabel: "Type of fault"}, groups.map(([label, types]) => element("optgroup", {label}, options(Object.keys(types)))));
    const sensor = element("select", {ariaLabel: "Sensor"}, options(sensors));
    const text = element("textarea", {rows: 3, spellcheck: false, ariaLabel: "The fault, as in a scenario"});
    type.onchange = () => {
      const [group, types] = groups.find(([, some]) => type.value in some);
      sensor.disabled = group === "Link and target";
      if (group === "Position fixes" && !fixes.includes(sensor.value)) [sensor.value] = fixes;
      text.value = onOneLine({type: type.value, ...(!sensor.disabled && {sensor: sensor.value}), ...types[type.value]});
    };
    // The rest of the text may have been edited, and need not be valid yet.
    sensor.onchange = () => {
      text.value = text.value.replace(/("sensor"\s*:\s*)"(\\.|[^"\\])*"/, (_, key) => key + JSON.stringify(sensor.value));
    };
    type.onchange();
    const inject = button("Inject", (event) => this.send(event, "inject", text.value, "is injected"), {className: "primary"});
    this.fields = element("fieldset", element("div.card", element("div.row", type, sensor), text, element("div.row", inject, this.reply)), this.list);
  }

  async send(click, verb, body, outcome) {
    const isRepeated = body === this.last.body && (this.last.isUnanswered || click.detail > 1 || click.timeStamp - this.last.at < DOUBLE_CLICK_MS);
    if (isRepeated) return;
    const request = this.last = {body, at: click.timeStamp, isUnanswered: true};
    try {
      const response = await fetch(verb, {method: "POST", body, signal: AbortSignal.timeout(30_000)});
      const text = await response.text();
      this.say(response.ok, response.ok ? `${JSON.parse(text).name ?? body} ${outcome}.` : `Refused: ${text.replace(/^the fault: /, "")}`);
    } catch {
      this.say(false, "The bench did not answer. The list below shows whether that took effect.");
    }
    request.isUnanswered = false;
  }

  say(isGood, words) {
    Object.assign(this.reply, {className: isGood ? "faint" : "badge fail wraps", textContent: words});
  }

  /** Only a change is drawn, so that a button stays under the pointer. */
  show(faults) {
    this.names = faults.map(({name}) => name);
    if (this.listed === JSON.stringify(faults)) return;
    this.listed = JSON.stringify(faults);
    const rows = faults.map(({name, state, ...rest}) => {
      const [word, outcome] = {on: ["Clear", "is cleared"], waiting: ["Cancel", "is cancelled"]}[state] ?? [];
      return [[element("div", element("b", name), ` ${state}`), element("code", onOneLine(rest))],
              word && button(word, (event) => this.send(event, "clear", name, outcome), {ariaLabel: `${word} ${name}`})];
    });
    this.list.replaceChildren(rows.length ? table(["fault", ""], rows) : "");
  }
}
