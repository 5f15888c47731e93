#include "hil_agent.h"

#include <string.h>

#define QUEUE_MASK ((1U << HIL_QUEUE_BITS) - 1U)
#define WORD_MASK 0xFFFFFFFFUL
#define STRINGIFY(value) #value
#define TEXT_OF(macro) STRINGIFY(macro)

/* ---- Replies --------------------------------------------------------------------------------- */

static hil_codec begin_reply(hil_agent* agent, uint_least32_t type) {
  hil_codec codec =
      hil_writer(agent->reply + HIL_FRAME_HEADROOM(HIL_REPLY_OCTETS), HIL_REPLY_OCTETS);
  hil_header header = agent->last_request;
  header.type = type;
  hil_code_header(&codec, &header);
  return codec;
}

static void transmit_reply(const hil_agent* agent) {
  agent->firmware->transmit(agent->firmware->context, agent->reply, agent->reply_length);
}

static void finish_reply(hil_agent* agent, const hil_codec* codec) {
  agent->reply_length = hil_frame_encode(codec->octets, codec->position, agent->reply);
  transmit_reply(agent);
}

static void reply(hil_agent* agent, uint_least32_t type) {
  const hil_codec codec = begin_reply(agent, type);
  finish_reply(agent, &codec);
}

/* Ends the run, giving the two texts as the reason. */
static void refuse(hil_agent* agent, const char* text, const char* more_text) {
  char reason[HIL_REASON_CAPACITY];
  reason[0] = '\0';
  hil_append_text(reason, HIL_REASON_CAPACITY, text);
  hil_append_text(reason, HIL_REASON_CAPACITY, more_text);
  agent->phase = HIL_IDLE;
  hil_codec codec = begin_reply(agent, HIL_REFUSED);
  hil_code_refusal(&codec, reason);
  finish_reply(agent, &codec);
}

static bool refuse_if_malformed(hil_agent* agent, const hil_codec* request) {
  if (request->malformed) refuse(agent, "the message is malformed", NULL);
  return request->malformed;
}

/* ---- Set-up ---------------------------------------------------------------------------------- */

/* Returns what this build of the agent can take, where the layout asks for more. */
static const char* exceeded_limit(const hil_layout* layout) {
  if (layout->sensors > HIL_MAX_SENSORS) return "32 sensors";
  if (layout->readings > HIL_MAX_READINGS) {
    return TEXT_OF(HIL_MAX_READINGS) " readings (HIL_MAX_READINGS)";
  }
  if (layout->inputs > HIL_MAX_INPUTS) return TEXT_OF(HIL_MAX_INPUTS) " inputs (HIL_MAX_INPUTS)";
  if (layout->outputs > HIL_MAX_OUTPUTS) {
    return TEXT_OF(HIL_MAX_OUTPUTS) " outputs (HIL_MAX_OUTPUTS)";
  }
#if HIL_REAL_BITS == 32
  if (layout->options & HIL_OPTION_BINARY64) return "binary32 values (HIL_REAL_BITS)";
#endif
  return NULL;
}

static void welcome(hil_agent* agent) {
  const hil_firmware* firmware = agent->firmware;
  hil_welcome message;
  memset(&message, 0, sizeof message);
  message.version = HIL_PROTOCOL_VERSION;
  message.abilities = HIL_REAL_BITS == 64 ? HIL_OPTION_BINARY64 : 0;
  message.clock_hz = firmware->clock_hz;
  hil_append_text(message.name, HIL_NAME_CAPACITY, firmware->name);
  hil_append_text(message.build, HIL_NAME_CAPACITY, firmware->build);
  hil_codec codec = begin_reply(agent, HIL_WELCOME);
  hil_code_welcome(&codec, &message);
  finish_reply(agent, &codec);
}

static void begin_run(hil_agent* agent, const hil_hello* hello) {
  agent->earlier_run_id = agent->run_id;
  agent->run_id = hello->run_id;
  agent->layout = hello->layout;
  agent->channels_agreed = 0;
  agent->readings_agreed = 0;
  memset(&agent->counters, 0, sizeof agent->counters);

  const char* limit = exceeded_limit(&hello->layout);
  if (hello->version != HIL_PROTOCOL_VERSION) {
    refuse(agent, "the firmware speaks protocol version 1", NULL);
  } else if (limit != NULL) {
    refuse(agent, "the firmware is built for at most ", limit);
  } else {
    agent->phase = HIL_SETTING_UP;
    if (agent->firmware->prepare != NULL) agent->firmware->prepare(agent->firmware->context);
    welcome(agent);
  }
}

static void refuse_for_want_of(hil_agent* agent, const hil_channel* channel) {
  static const char* const expectations[] = {"the firmware expects the sensor \"",
                                             "the firmware expects the input \"",
                                             "the firmware expects the output \""};
  char text[HIL_REASON_CAPACITY];
  text[0] = '\0';
  hil_append_text(text, HIL_REASON_CAPACITY, expectations[channel->role % 3U]);
  hil_append_text(text, HIL_REASON_CAPACITY, channel->name);
  hil_append_text(text, HIL_REASON_CAPACITY, "\" of size ");

  char digits[4] = {0};
  unsigned first = 3;
  unsigned size = channel->size;
  do {
    digits[--first] = (char)('0' + size % 10U);
    size /= 10U;
  } while (size != 0 && first != 0);
  refuse(agent, text, digits + first);
}

static void on_channel(hil_agent* agent, hil_codec* request) {
  const hil_firmware* firmware = agent->firmware;
  const unsigned index = agent->channels_agreed;
  hil_channel_offer offer;
  hil_code_channel(request, &offer);
  if (refuse_if_malformed(agent, request)) return;

  if (firmware->channel_count != 0) {
    if (index >= firmware->channel_count) {
      refuse(agent, "the firmware expects no further channel", NULL);
      return;
    }
    const hil_channel* expected = &firmware->channels[index];
    if (offer.role != expected->role || offer.size != expected->size ||
        strcmp(offer.name, expected->name) != 0) {
      refuse_for_want_of(agent, expected);
      return;
    }
  }
  if (index < agent->layout.sensors) {
    agent->layout.sensor_sizes[index] = (uint_least8_t)offer.size;
    agent->readings_agreed += (unsigned)offer.size;
  }
  ++agent->channels_agreed;
  reply(agent, HIL_ACCEPTED);
}

static void tune(hil_agent* agent, const hil_tunable* tunable, const hil_parameter* parameter) {
  if (parameter->rows * parameter->columns != tunable->count) {
    refuse(agent, "the firmware has another number of values for ", tunable->name);
    return;
  }
  for (unsigned i = 0; i < parameter->count; ++i) {
    tunable->values[parameter->offset + i] = parameter->values[i];
  }
  reply(agent, HIL_ACCEPTED);
}

static void on_parameter(hil_agent* agent, hil_codec* request) {
  const hil_firmware* firmware = agent->firmware;
  hil_parameter parameter;
  memset(&parameter, 0, sizeof parameter);
  hil_code_parameter(request, &parameter);
  if (refuse_if_malformed(agent, request)) return;

  for (unsigned i = 0; i < firmware->tunable_count; ++i) {
    if (strcmp(firmware->tunables[i].name, parameter.name) == 0) {
      tune(agent, &firmware->tunables[i], &parameter);
      return;
    }
  }
  const bool used =
      firmware->parameter != NULL && firmware->parameter(firmware->context, &parameter);
  reply(agent, used ? HIL_ACCEPTED : HIL_IGNORED);
}

static void on_start(hil_agent* agent, hil_codec* request) {
  const hil_firmware* firmware = agent->firmware;
  const hil_layout* layout = &agent->layout;
  hil_code_start(request, &agent->sample.sequence);
  if (agent->channels_agreed != layout->sensors + layout->inputs + layout->outputs ||
      agent->readings_agreed != layout->readings) {
    request->malformed = true;
  }
  if (refuse_if_malformed(agent, request)) return;
  if (agent->channels_agreed < firmware->channel_count) {
    refuse_for_want_of(agent, &firmware->channels[agent->channels_agreed]);
    return;
  }

  const char* objection =
      firmware->start != NULL ? firmware->start(firmware->context, layout) : NULL;
  if (objection != NULL) {
    refuse(agent, objection, NULL);
    return;
  }
  agent->phase = HIL_RUNNING;
  agent->has_stepped = false;
  memset(&agent->answer, 0, sizeof agent->answer);
  reply(agent, HIL_ACCEPTED);
}

/* ---- The run --------------------------------------------------------------------------------- */

static int_least32_t signed_difference(uint_least32_t later, uint_least32_t earlier) {
  const uint_least32_t ahead = (uint_least32_t)((later - earlier) & WORD_MASK);
  return ahead <= WORD_MASK / 2U ? (int_least32_t)ahead : -(int_least32_t)(WORD_MASK - ahead) - 1;
}

static uint_least32_t periods_until(const hil_agent* agent, const hil_header* header) {
  return (uint_least32_t)((header->sequence - agent->sample.sequence) & HIL_SEQUENCE_MASK);
}

static void step(hil_agent* agent) {
  const hil_firmware* firmware = agent->firmware;
  hil_answer* answer = &agent->answer;
  answer->has = 0;
  const uint_least32_t began = firmware->clock != NULL ? firmware->clock(firmware->context) : 0;
  firmware->step(firmware->context, &agent->sample, answer);
  if (firmware->clock != NULL) {
    answer->step_ticks = firmware->clock(firmware->context) - began;
    answer->has |= HIL_HAS_STEP_TIME;
  }
  if (!(agent->layout.options & HIL_OPTION_COVARIANCE)) {
    answer->has &= ~(uint_least32_t)HIL_HAS_COVARIANCE;
  }
}

static void on_sample(hil_agent* agent, hil_codec* request) {
  hil_sample* sample = &agent->sample;
  const uint_least32_t last_time_us = sample->time_us;
  hil_code_sample(request, &agent->layout, sample);
  if (refuse_if_malformed(agent, request)) return;
  sample->periods = periods_until(agent, &agent->last_request);
  sample->sequence += sample->periods;
  sample->elapsed_us = agent->has_stepped ? signed_difference(sample->time_us, last_time_us) : 0;
  agent->has_stepped = true;

  step(agent);
  hil_codec codec = begin_reply(agent, HIL_ANSWER);
  hil_code_answer(&codec, &agent->layout, &agent->answer);
  if (codec.malformed) {
    refuse(agent, "the firmware's covariance has more rows than HIL_MAX_COVARIANCE", NULL);
  } else {
    finish_reply(agent, &codec);
  }
}

static void on_stop(hil_agent* agent) {
  const hil_firmware* firmware = agent->firmware;
  agent->phase = HIL_IDLE;
  if (firmware->stop != NULL) firmware->stop(firmware->context);
  uint_least32_t stack_bytes =
      firmware->stack_peak != NULL ? firmware->stack_peak(firmware->context) : 0;
  hil_codec codec = begin_reply(agent, HIL_GOODBYE);
  hil_code_goodbye(&codec, &agent->counters);
  if (stack_bytes != 0) hil_code_stack_peak(&codec, &stack_bytes);
  finish_reply(agent, &codec);
}

/* ---- Choosing what to handle ----------------------------------------------------------------- */

static void on_hello(hil_agent* agent, const hil_header* header, hil_codec* request) {
  hil_hello hello;
  memset(&hello, 0, sizeof hello);
  hil_code_hello(request, &hello);
  if (request->malformed) {
    ++agent->counters.corrupt_frames;
  } else if (hello.run_id == agent->earlier_run_id) {
    ++agent->counters.foreign_frames;
  } else if (hello.run_id == agent->run_id) {
    ++agent->counters.repeated_frames;
    if (agent->last_request.type == HIL_HELLO) transmit_reply(agent);
  } else {
    agent->last_request = *header;
    begin_run(agent, &hello);
  }
}

/* Whether a request of this run comes after the last one that was handled. */
static bool is_new(const hil_agent* agent, const hil_header* header) {
  if (header->type == HIL_STOP) return agent->phase != HIL_IDLE;
  if (header->type == HIL_SAMPLE) {
    return agent->phase == HIL_RUNNING && periods_until(agent, header) <= HIL_SEQUENCE_MASK / 2U;
  }
  return agent->phase == HIL_SETTING_UP && header->sequence == agent->last_request.sequence + 1U;
}

static void dispatch(hil_agent* agent, const hil_header* header, hil_codec* request) {
  agent->last_request = *header;
  if (agent->run_id == 0) {
    reply(agent, HIL_NO_RUN); /* No bench has called since the firmware started: it was reset. */
  } else if (header->type == HIL_SAMPLE) {
    on_sample(agent, request);
  } else if (header->type == HIL_CHANNEL) {
    on_channel(agent, request);
  } else if (header->type == HIL_PARAMETER) {
    on_parameter(agent, request);
  } else if (header->type == HIL_START) {
    on_start(agent, request);
  } else {
    on_stop(agent);
  }
}

static void on_request(hil_agent* agent, const hil_header* header, hil_codec* request) {
  const hil_header* last = &agent->last_request;
  const bool is_ours = header->run == (agent->run_id & HIL_RUN_MASK);
  if (header->type == last->type && header->run == last->run &&
      header->sequence == last->sequence) {
    ++agent->counters.repeated_frames;
    transmit_reply(agent);
  } else if (agent->run_id == 0 || (is_ours && is_new(agent, header))) {
    dispatch(agent, header, request);
  } else if (is_ours) {
    ++agent->counters.repeated_frames;
  } else {
    ++agent->counters.foreign_frames;
  }
}

static void on_frame(hil_agent* agent) {
  size_t size = 0;
  if (agent->request_length > HIL_FRAME_OCTETS(HIL_REQUEST_OCTETS) ||
      hil_frame_decode(agent->request, agent->request_length, agent->request, &size) !=
          HIL_FRAME_OK ||
      size < HIL_HEADER_OCTETS) {
    ++agent->counters.corrupt_frames;
    return;
  }
  hil_codec request = hil_reader(agent->request, size);
  hil_header header;
  hil_code_header(&request, &header);
  if (header.type == HIL_HELLO) {
    on_hello(agent, &header, &request);
  } else if (header.type >= HIL_CHANNEL && header.type <= HIL_STOP) {
    on_request(agent, &header, &request);
  }
}

static void on_octet(hil_agent* agent, hil_octet octet) {
  const size_t capacity = HIL_FRAME_OCTETS(HIL_REQUEST_OCTETS);
  if (octet == 0) {
    if (agent->request_length != 0) on_frame(agent);
    agent->request_length = 0;
  } else if (agent->request_length < capacity) {
    agent->request[agent->request_length++] = octet;
  } else {
    agent->request_length = capacity + 1U; /* Too long: dropped at its delimiter. */
  }
}

/* ---- The interface --------------------------------------------------------------------------- */

void hil_agent_init(hil_agent* agent, const hil_firmware* firmware) {
  memset(agent, 0, sizeof *agent);
  agent->firmware = firmware;
}

size_t hil_agent_receive(hil_agent* agent, const hil_octet* octets, size_t count) {
  size_t taken = 0;
  for (; taken < count; ++taken) {
    const hil_queue_index head = agent->queue_head;
    const hil_queue_index next = (hil_queue_index)((head + 1U) & QUEUE_MASK);
    if (next == agent->queue_tail) {
      agent->counters.overflown_octets += (uint_least32_t)(count - taken);
      break;
    }
    agent->queue[head] = (hil_octet)(octets[taken] & 0xFFU);
    agent->queue_head = next;
  }
  return taken;
}

void hil_agent_poll(hil_agent* agent) {
  const hil_queue_index head = agent->queue_head;
  for (hil_queue_index tail = agent->queue_tail; tail != head;) {
    const hil_octet octet = agent->queue[tail];
    tail = (hil_queue_index)((tail + 1U) & QUEUE_MASK);
    agent->queue_tail = tail;
    on_octet(agent, octet);
  }
}

void hil_agent_handle(hil_agent* agent, const hil_octet* octets, size_t count) {
  for (size_t i = 0; i < count; ++i) on_octet(agent, (hil_octet)(octets[i] & 0xFFU));
}
