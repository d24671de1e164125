/* Saves the framebuffer as a PNG file, so that the examples need no library but GL. */
#include "common.h"

#include <stdio.h>
#include <string.h>

enum { ROW = 1 + 3 * WIDTH, SIZE = ROW * HEIGHT };

static uint8_t chunk[2 * SIZE];
static size_t bit_count;

static void put_bits(unsigned bits, int count) {
    for (int i = 0; i < count; i++, bit_count++) chunk[bit_count / 8] |= (bits >> i & 1) << bit_count % 8;
}

static void put_word(uint32_t word) {
    for (int shift = 24; shift >= 0; shift -= 8) put_bits(word >> shift, 8);
}

/* A symbol in deflate's fixed Huffman code. */
static void put_symbol(int symbol) {
    int length = symbol < 144 ? 8 : symbol < 256 ? 9 : 7;
    int code = symbol < 144 ? symbol + 48 : symbol < 256 ? symbol + 256 : symbol - 256;
    while (length--) put_bits(code >> length, 1);
}

/* Compresses only runs of one byte, which is most of a filtered picture. */
static void put_zlib(const uint8_t *bytes) {
    put_bits(0x0178, 16);
    put_bits(3, 3);
    for (int at = 0, run; at < SIZE; at += run) {
        for (run = 0; at > 0 && at + run < SIZE && run < 98 && bytes[at + run] == bytes[at - 1];) run++;
        if (run < 3) {
            put_symbol(bytes[at]);
            run = 1;
            continue;
        }
        int extra = 0;
        while ((run - 3) >> extra > 7) extra++;
        put_symbol(257 + 4 * extra + ((run - 3) >> extra));
        put_bits(run - 3, extra);
        put_bits(0, 5);
    }
    put_symbol(256);
    put_bits(0, -bit_count % 8);
    uint32_t sum = 1, sum_of_sums = 0;
    for (int at = 0; at < SIZE; at++) sum_of_sums = (sum_of_sums + (sum = (sum + bytes[at]) % 65521)) % 65521;
    put_word(sum_of_sums << 16 | sum);
}

static void start_chunk(const char *type) {
    memset(chunk, 0, sizeof chunk);
    memcpy(chunk + 4, type, 4);
    bit_count = 64;
}

static void write_chunk(FILE *file) {
    size_t end = bit_count / 8;
    uint32_t crc = ~0u;
    for (size_t bit = 32; bit < bit_count; bit++) crc = crc >> 1 ^ ((crc ^ chunk[bit / 8] >> bit % 8) & 1 ? 0xedb88320 : 0);
    put_word(~crc);
    bit_count = 0;
    put_word(end - 8);
    fwrite(chunk, 1, end + 4, file);
}

int save_picture(int argc, char **argv) {
    static uint8_t pixels[HEIGHT + 1][WIDTH][4], rows[HEIGHT][ROW];
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    GLenum error = glGetError();
    FILE *file = argc == 2 && !error ? fopen(argv[1], "wb") : NULL;
    if (!file) {
        fprintf(stderr, error ? "%s: GL error %#x\n" : "usage: %s WRITABLE-FILE.png\n", argv[0], error);
        return 1;
    }
    /* Filter 2 stores each row as its difference from the one above. */
    for (int y = 0; y < HEIGHT; y++) {
        rows[HEIGHT - 1 - y][0] = 2;
        for (int i = 0; i < 3 * WIDTH; i++) rows[HEIGHT - 1 - y][1 + i] = pixels[y][i / 3][i % 3] - pixels[y + 1][i / 3][i % 3];
    }
    fputs("\x89PNG\r\n\x1a\n", file);
    start_chunk("IHDR");
    put_word(WIDTH);
    put_word(HEIGHT);
    put_word(8 << 24 | 2 << 16);
    put_bits(0, 8);
    write_chunk(file);
    start_chunk("IDAT");
    put_zlib((const uint8_t *)rows);
    write_chunk(file);
    start_chunk("IEND");
    write_chunk(file);
    return fclose(file) != 0;
}
