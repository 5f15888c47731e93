// Calls functions of many signatures, which the bench replaces. The compiler decides how each is
// called. Each result should be the sample's reading, times the factor of its hook.
#define HOOKED(...)                    \
  __attribute__((noipa)) __VA_ARGS__ { \
    for (;;) __asm__ volatile("");     \
  }

struct Floats {
  float x, y, z;
};
struct Doubles {
  double x, y;
};
struct Mixed {
  int count;
  float value;
};
struct Shorts {
  short x, y;
};
union Vector {
  float array[2];
  struct {
    float x, y;
  } axis;
};
struct Copied {
  Copied() = default;
  Copied(const Copied& other) : value(other.value) {}
  float value = 0;
};
struct View {
  int unused[3];
  float* data;
};
struct Flags {
  unsigned before : 3;
  int value : 11;
  unsigned after : 5;
};
struct Base {
  int unused = 0;
  float inherited = 0;
};

namespace sensors {
struct Imu : Base {
  HOOKED(void read(float& out))
  HOOKED(void read(int* out))
  float grid[2][3] = {};
};
}  // namespace sensors

template <typename Number>
struct Setting {
  static inline Number value = 0;
};
struct Shared : virtual Base {
} shared;

HOOKED(float take())
HOOKED(double as_double(int /*unused*/))
HOOKED(signed char as_char())
HOOKED(long long as_long())
HOOKED(Floats as_floats())
HOOKED(Doubles as_doubles())
HOOKED(Mixed as_mixed())
HOOKED(Shorts as_shorts())
HOOKED(Vector as_union())
HOOKED(Copied as_copied(float* out))
HOOKED(void after_wide(char /*a*/, long long /*b*/, float /*c*/, double /*d*/, float* out))
HOOKED(void after_structs(Floats /*a*/, Doubles /*b*/, Mixed /*c*/, Shorts /*d*/, Copied /*e*/,
                          Vector /*f*/, float* out))
HOOKED(void after_full_fpu(Doubles /*a*/, Doubles /*b*/, Doubles /*c*/, Floats /*d*/, Doubles /*e*/,
                           float /*f*/, int /*g*/, int /*h*/, int /*i*/, int /*j*/, float* out))
HOOKED(void in_struct(int /*a*/, View view, unsigned char axis))
HOOKED(float variadic(double /*a*/, float* out, ...))
HOOKED(void in_bits(Flags* flags, float* optional))

namespace results {
double values[21];
}

extern "C" void run() {
  for (sensors::Imu imu;;) {
    double* next = results::values;
    float out = 0;
    const auto written = [&] { return *next++ = out, out = 0; };
    const float first = take();
    *next++ = first + Setting<float>::value;
    *next++ = as_double(1);
    *next++ = -as_char();
    *next++ = static_cast<double>(as_long() >> 33);
    *next++ = as_floats().z;
    *next++ = as_doubles().y;
    const Mixed mixed = as_mixed();
    *next++ = (mixed.count + static_cast<double>(mixed.value)) / 3;
    *next++ = -as_shorts().y;
    *next++ = as_union().axis.y;
    *next++ = as_copied(&out).value;
    written();
    after_wide(1, 2, 3, 4, &out);
    written();
    after_structs({}, {}, {}, {}, {}, {}, &out);
    written();
    after_full_fpu({}, {}, {}, {}, {}, 1, 2, 3, 4, 5, &out);
    written();
    in_struct(1, {{}, imu.grid[1]}, 2);
    *next++ = imu.grid[1][2];
    *next++ = variadic(1, &out, 2.0);
    written();
    Flags flags{5, 0, 17};
    in_bits(&flags, nullptr);
    *next++ = flags.before == 5 && flags.after == 17 ? -flags.value : 1000;
    imu.read(out);
    written();
    int whole = 0;
    imu.read(&whole);
    *next++ = whole;
    *next++ = (imu.inherited + imu.grid[0][1]) / 2;
  }
}

extern "C" void* memset(void* bytes, int value, unsigned size) {
  while (size > 0) static_cast<volatile char*>(bytes)[--size] = static_cast<char>(value);
  return bytes;
}

// With each FPU turned on.
__asm__(
    ".section .vectors, \"ax\"\n.global start\n"
#if defined(__riscv)
    "start: li sp, 0x80100000\nli t0, 0x2000\ncsrw mstatus, t0\nj run\n"
#elif __ARM_ARCH_PROFILE == 'M'
    ".word 0x20010000, start\n.thumb_func\nstart: ldr r0, =0xE000ED88\nmov r1, #0xF00000\nstr r1, "
    "[r0]\nb run\n.ltorg\n"
#else
    ".arm\n.fpu vfpv3\nstart: mov sp, #0x400000\nmov r0, #0xF00000\nmcr p15, 0, r0, c1, c0, "
    "2\nisb\n"
    "mov r0, #0x40000000\nvmsr fpexc, r0\nldr pc, =run\n.ltorg\n"
#endif
    ".text");
