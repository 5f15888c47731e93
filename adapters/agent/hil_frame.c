#include "hil_frame.h"

#define OCTET_MASK 0xFFU
#define LONGEST_BLOCK 0xFFU

#ifndef HIL_OWN_CRC32
uint_least32_t hil_crc32(const hil_octet* octets, size_t size) {
  /* The remainder of each 4-bit value under the reflected polynomial 0xEDB88320. */
  static const uint_least32_t remainders[16] = {
      0x00000000UL, 0x1DB71064UL, 0x3B6E20C8UL, 0x26D930ACUL, 0x76DC4190UL, 0x6B6B51F4UL,
      0x4DB26158UL, 0x5005713CUL, 0xEDB88320UL, 0xF00F9344UL, 0xD6D6A3E8UL, 0xCB61B38CUL,
      0x9B64C2B0UL, 0x86D3D2D4UL, 0xA00AE278UL, 0xBDBDF21CUL};
  uint_least32_t crc = 0xFFFFFFFFUL;
  for (size_t i = 0; i < size; ++i) {
    crc ^= octets[i] & OCTET_MASK;
    crc = (crc >> 4) ^ remainders[crc & 0xFU];
    crc = (crc >> 4) ^ remainders[crc & 0xFU];
  }
  return crc ^ (uint_least32_t)0xFFFFFFFFUL;
}
#endif

size_t hil_cobs_encode(const hil_octet* message, size_t size, uint_least32_t trailer,
                       unsigned trailer_octets, hil_octet* stuffed) {
  size_t block_start = 0;
  size_t end = 1;
  for (size_t i = 0; i < size + trailer_octets; ++i) {
    const hil_octet octet =
        (hil_octet)((i < size ? message[i] : trailer >> (8U * (i - size))) & OCTET_MASK);
    if (octet != 0) stuffed[end++] = octet;
    if (octet == 0 || end - block_start == LONGEST_BLOCK) {
      stuffed[block_start] = (hil_octet)(end - block_start);
      block_start = end++;
    }
  }
  stuffed[block_start] = (hil_octet)(end - block_start);
  return end;
}

bool hil_cobs_decode(const hil_octet* stuffed, size_t length, hil_octet* message, size_t* size) {
  size_t decoded = 0;
  for (size_t i = 0; i < length;) {
    const size_t block = stuffed[i] & OCTET_MASK;
    if (block == 0 || block > length - i) return false;
    const size_t block_end = i + block;
    for (++i; i < block_end; ++i) message[decoded++] = (hil_octet)(stuffed[i] & OCTET_MASK);
    if (block != LONGEST_BLOCK && i < length) message[decoded++] = 0;
  }
  *size = decoded;
  return true;
}

size_t hil_frame_encode(const hil_octet* message, size_t size, hil_octet* frame) {
  const size_t length =
      hil_cobs_encode(message, size, hil_crc32(message, size), HIL_CRC_OCTETS, frame + 1);
  frame[0] = frame[length + 1] = 0;
  return length + 2;
}

hil_frame_status hil_frame_decode(const hil_octet* stuffed, size_t length, hil_octet* message,
                                  size_t* size) {
  size_t decoded = 0;
  if (!hil_cobs_decode(stuffed, length, message, &decoded) || decoded < HIL_CRC_OCTETS)
    return HIL_FRAME_BAD_STUFFING;

  *size = decoded - HIL_CRC_OCTETS;
  hil_codec trailer = hil_reader(message + *size, HIL_CRC_OCTETS);
  uint_least32_t crc = 0;
  hil_code_unsigned(&trailer, &crc, HIL_CRC_OCTETS);
  return crc == hil_crc32(message, *size) ? HIL_FRAME_OK : HIL_FRAME_BAD_CRC;
}

hil_codec hil_reader(hil_octet* message, size_t size) {
  hil_codec codec = {NULL, 0, 0, false, false};
  codec.octets = message;
  codec.size = size;
  return codec;
}

hil_codec hil_writer(hil_octet* message, size_t capacity) {
  hil_codec codec = hil_reader(message, capacity);
  codec.writing = true;
  return codec;
}

void hil_code_unsigned(hil_codec* codec, uint_least32_t* value, unsigned octets) {
  if (!codec->writing) *value = 0;
  if (octets > codec->size - codec->position) codec->malformed = true;
  if (codec->malformed) return;

  hil_octet* field = codec->octets + codec->position;
  codec->position += octets;
  for (unsigned i = 0; i < octets; ++i) {
    if (codec->writing) {
      field[i] = (hil_octet)((*value >> (8U * i)) & OCTET_MASK);
    } else {
      *value |= (uint_least32_t)(field[i] & OCTET_MASK) << (8U * i);
    }
  }
}

void hil_code_binary32(hil_codec* codec, float* value) {
  union {
    float real;
    uint_least32_t bits;
  } pun;
  pun.real = codec->writing ? *value : 0.0F;
  hil_code_unsigned(codec, &pun.bits, 4);
  *value = pun.real;
}

void hil_code_text(hil_codec* codec, char* text, size_t capacity) {
  for (size_t i = 0; i < capacity; ++i) {
    uint_least32_t octet = codec->writing ? (unsigned char)text[i] : 0U;
    hil_code_unsigned(codec, &octet, 1);
    text[i] = (char)octet;
    if (octet == 0) return;
  }
  text[capacity - 1] = '\0';
  codec->malformed = true;
}

void hil_append_text(char* text, size_t capacity, const char* tail) {
  size_t length = 0;
  while (text[length] != '\0') ++length;
  while (tail != NULL && *tail != '\0' && length + 1 < capacity) text[length++] = *tail++;
  text[length] = '\0';
}
