// The 64-bit codes from which labels' coins are drawn. Released answers depend on every bit of them.
#pragma once
#include <array>
#include <string>
#include <vector>

#include "keys.h"
#include "steps/values.h"

namespace gr::cpu {

// The sum of a hash of each byte and its position.
inline u64 text_code(std::string_view text) {
  constexpr size_t kTabled = 64;
  static const auto table = [] {
    std::vector<u64> hashes(kTabled << 8);
    for (size_t i = 0; i < hashes.size(); ++i) hashes[i] = splitmix(0, 256 + i);
    return hashes;
  }();
  u64 code = 0;
  size_t i = 0;
  for (; i < std::min(text.size(), kTabled); ++i) code += table[i << 8 | static_cast<u8>(text[i])];
  for (; i < text.size(); ++i) code += splitmix(0, (i + 1) << 8 | static_cast<u8>(text[i]));
  return code;
}

// BLAKE2b (RFC 7693) with a digest of 8 bytes. Calling Python's for each label takes ten times as long.
inline u64 blake2b(std::string_view message) {
  static constexpr std::array<u64, 8> kStart{0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b,
                                             0xa54ff53a5f1d36f1, 0x510e527fade682d1, 0x9b05688c2b3e6c1f,
                                             0x1f83d9abfb41bd6b, 0x5be0cd19137e2179};
  // The order of the words in each round, a hexadecimal digit each.
  static constexpr u64 kOrders[10] = {0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
                                      0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
                                      0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0};
  std::array<u64, 8> state = kStart;
  state[0] ^= 0x01010008;
  for (size_t done = 0, is_last = false; !is_last;) {
    const size_t size = std::min<size_t>(128, message.size() - done);
    u64 words[16] = {}, v[16];
    std::memcpy(words, message.data() + done, size);
    is_last = (done += size) == message.size();
    for (int i = 0; i < 8; ++i) v[i] = state[i], v[8 + i] = kStart[i];
    v[12] ^= done, v[14] ^= is_last ? ~0ull : 0;
#pragma GCC unroll 96
    for (int step = 0; step < 96; ++step) {
      const int i = step % 4, turn = step / 4 % 2;
      u64 &a = v[i], &b = v[4 + (i + turn) % 4], &c = v[8 + (i + 2 * turn) % 4], &d = v[12 + (i + 3 * turn) % 4];
      const u64 order = kOrders[step / 8 % 10] >> (56 - 8 * (step % 8));
      const auto rotated = [](u64 x, int bits) { return x >> bits | x << (64 - bits); };
      a += b + words[order >> 4 & 15], d = rotated(d ^ a, 32), c += d, b = rotated(b ^ c, 24);
      a += b + words[order & 15], d = rotated(d ^ a, 16), c += d, b = rotated(b ^ c, 63);
    }
    for (int i = 0; i < 8; ++i) state[i] ^= v[i] ^ v[8 + i];
  }
  return state[0];
}

inline void append_hex(std::string& out, u64 value, int digits) {
  while (digits--) out += "0123456789abcdef"[value >> 4 * digits & 15];
}

// As Python's hex().
inline void spell(std::string& out, u64 word, bool is_signed) {
  const bool is_negative = is_signed && word >> 63;
  const u64 size = is_negative ? -word : word;
  append_hex(out += is_negative ? "-0x" : "0x", size, (67 - __builtin_clzll(size | 1)) / 4);
}

// As Python's ascii(), of UTF-8 or of bytes.
inline void spell(std::string& out, std::string_view key, bool is_text) {
  const char quote = key.find('\'') != key.npos && key.find('"') == key.npos ? '"' : '\'';
  (out += is_text ? "" : "b") += quote;
  for (size_t i = 0; i < key.size();) {
    u32 point = static_cast<u8>(key[i++]);
    if (is_text && point >= 0xc0) {
      int more = point >= 0xf0 ? 3 : point >= 0xe0 ? 2 : 1;
      for (point &= 0x3f >> more; more-- && i < key.size();) point = point << 6 | (key[i++] & 0x3f);
    }
    if (point == '\\' || point == static_cast<u32>(quote)) out += '\\';
    if (point >= ' ' && point < 0x7f) {
      out += static_cast<char>(point);
    } else if (point == '\t' || point == '\n' || point == '\r') {
      out += point == '\t' ? "\\t" : point == '\n' ? "\\n" : "\\r";
    } else {
      append_hex(out += point < 0x100     ? "\\x"
                        : point < 0x10000 ? "\\u"
                                          : "\\U",
                 point,
                 point < 0x100     ? 2
                 : point < 0x10000 ? 4
                                   : 8);
    }
  }
  out += quote;
}

}  // namespace gr::cpu
