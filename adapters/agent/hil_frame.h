/* The lowest layer of the wire protocol: frames, and the fields within them. See docs/protocol.md.
 *
 * C99, with no heap, no state and no library call. It assumes neither an 8-bit char nor a 32-bit
 * int, so it suits the TI C28x and the AVR: an octet lives in the low 8 bits of a hil_octet, and
 * wire data is never copied into a wider type in one piece. */
#ifndef HIL_FRAME_H
#define HIL_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Override only to imitate a wider char in a test. */
#ifndef HIL_OCTET_TYPE
#define HIL_OCTET_TYPE unsigned char
#endif
typedef HIL_OCTET_TYPE hil_octet;

#define HIL_CRC_OCTETS 4U

/* How far into its buffer a message of up to `size` octets must start to be framed in place. */
#define HIL_FRAME_HEADROOM(size) (2U + ((size) + HIL_CRC_OCTETS) / 254U)

/* The longest frame that a message of `size` octets gives, with both its delimiters. */
#define HIL_FRAME_OCTETS(size) (HIL_FRAME_HEADROOM(size) + (size) + HIL_CRC_OCTETS + 1U)

/* CRC-32 as in Ethernet and zlib. Costs two look-ups an octet in a table of 16 words. To bring a
 * faster one, such as a chip's CRC unit, compile hil_frame.c with HIL_OWN_CRC32 defined. */
uint_least32_t hil_crc32(const hil_octet* octets, size_t size);

/* COBS, with no delimiter. The encoder appends the lowest `trailer_octets` of `trailer` to the
 * message, and returns the stuffed length. The decoder returns false for malformed stuffing. */
size_t hil_cobs_encode(const hil_octet* message, size_t size, uint_least32_t trailer,
                       unsigned trailer_octets, hil_octet* stuffed);
bool hil_cobs_decode(const hil_octet* stuffed, size_t length, hil_octet* message, size_t* size);

/* Writes 0, COBS(message, CRC), 0 to `frame` and returns its length. `message` either lies apart
 * from `frame`, or within it at HIL_FRAME_HEADROOM or later. */
size_t hil_frame_encode(const hil_octet* message, size_t size, hil_octet* frame);

typedef enum { HIL_FRAME_OK, HIL_FRAME_BAD_STUFFING, HIL_FRAME_BAD_CRC } hil_frame_status;

/* Decodes the `length` octets found between two delimiters. `message` needs room for `length`
 * octets, and may be `stuffed` itself. */
hil_frame_status hil_frame_decode(const hil_octet* stuffed, size_t length, hil_octet* message,
                                  size_t* size);

/* A cursor that either reads fields from a message or writes them to it. One function can then
 * describe a message for both ends of the link, which therefore cannot disagree. */
typedef struct {
  hil_octet* octets;
  size_t size;
  size_t position;
  bool writing;
  bool malformed; /* A field did not fit, or was out of range. Reads give zero from then on. */
} hil_codec;

hil_codec hil_reader(hil_octet* message, size_t size);
hil_codec hil_writer(hil_octet* message, size_t capacity);

/* An unsigned integer of 1 to 4 octets, the lowest first. Writing drops the bits above them. */
void hil_code_unsigned(hil_codec* codec, uint_least32_t* value, unsigned octets);

void hil_code_binary32(hil_codec* codec, float* value);

/* Text that ends in a zero octet. `capacity` is the length of the array `text`. */
void hil_code_text(hil_codec* codec, char* text, size_t capacity);

/* Appends as much of `tail` as fits to the string in the array `text`. */
void hil_append_text(char* text, size_t capacity, const char* tail);

#ifdef __cplusplus
}
#endif

#endif
