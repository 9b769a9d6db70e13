// Drives a Verilator model as Emu drives a design, and times it.
// Usage: model REPORT_FILE CYCLE_LIMIT [+PLUSARG...]
//
// Emu writes ports.h, which defines:
//   CLOCKS(X)  X(port, period) for each clock, the first clock first
//   RESETS(X)  X(port, level, cycles) for each reset
//   PERIOD     the period of the first clock
//   THREADS    the number of threads that the model was built for

#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "Vdesign.h"
#include "ports.h"
#include "verilated.h"

// Verilator's own prints a line that is not the design's.
void vl_finish(const char*, int, const char*) {
    Verilated::threadContextp()->gotFinish(true);
}

// The peak that getrusage gives can be that of the parent process.
static uint64_t peak_memory_bytes() {
    uint64_t kibibytes = 0;
    if (FILE* status = std::fopen("/proc/self/status", "r")) {
        char line[256];
        while (std::fgets(line, sizeof line, status)) {
            std::sscanf(line, "VmHWM: %" SCNu64, &kibibytes);
        }
        std::fclose(status);
    }
    return kibibytes * 1024;
}

// Returns the number of cycles that ran. Time counts half units here, so a clock has an edge at each multiple of its period.
static uint64_t run(VerilatedContext& context, Vdesign& design, uint64_t limit) {
    uint64_t ticks_per_unit = 1;
    for (int exponent = context.timeprecision(); exponent < context.timeunit(); exponent++) {
        ticks_per_unit *= 10;
    }

#define DECLARE_EDGE(port, period) uint64_t next_##port = period;
#define FIND_EDGE(port, period) now = std::min(now, next_##port);
#define TOGGLE(port, period) \
    if (next_##port == now) { \
        design.port = !design.port; \
        next_##port += period; \
    }
#define RELEASE(port, level, count) \
    if (cycles == count && !context.gotFinish()) { \
        design.port = !level; \
        design.eval(); \
    }

    CLOCKS(DECLARE_EDGE)
    uint64_t cycles = 0;
    while (cycles < limit && !context.gotFinish()) {
        cycles++;
        const uint64_t end = 2 * PERIOD * cycles;
        for (uint64_t now = 0; now != end && !context.gotFinish();) {
            now = end;
            CLOCKS(FIND_EDGE)
            CLOCKS(TOGGLE)
            context.time((now * ticks_per_unit + 1) / 2);
            design.eval();
        }

        // A reset changes as a flop on the falling edge would.
        RESETS(RELEASE)
    }
    return cycles;
}

int main(int argc, char** argv) {
    VerilatedContext context;
    context.threads(THREADS);
    context.commandArgs(argc, argv);

    // With no name of its own, the model prints %m as other simulators do.
    const auto design = std::make_unique<Vdesign>(&context, "");

#define START_LOW(port, period) design->port = 0;
#define HOLD(port, level, count) design->port = count > 0 ? level : !level;
    CLOCKS(START_LOW)
    RESETS(HOLD)
    design->eval();

    using Seconds = std::chrono::duration<double>;
    const Seconds first_cycle_at = std::chrono::system_clock::now().time_since_epoch();
    const auto started = std::chrono::steady_clock::now();
    const uint64_t cycles = run(context, *design, std::strtoull(argv[2], nullptr, 10));
    std::fflush(stdout);
    const Seconds duration = std::chrono::steady_clock::now() - started;

    FILE* report = std::fopen(argv[1], "w");
    if (!report) {
        std::perror(argv[1]);
        return 1;
    }
    std::fprintf(report, "%" PRIu64 " %.6f %.9f %" PRIu64, cycles, first_cycle_at.count(), duration.count(), peak_memory_bytes());
    return std::fclose(report) != 0;
}
