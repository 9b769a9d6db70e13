/* The tile's I/O registers (see soc/soc_pkg.sv) and the runtime library. */
#ifndef SOC_H
#define SOC_H

#include <stdint.h>

struct io_registers {
    uint32_t tile_id;
    uint32_t tiles;
    uint32_t busy_tiles;
    uint32_t rounds;
    uint32_t seed;
    uint32_t console_full;
    uint32_t console_data;
    uint32_t exit_code;
    uint32_t net_status;
    uint32_t tx_dest;
    uint32_t tx_data;
    uint32_t rx_source;
    uint32_t rx_data;
};

#define IO ((volatile struct io_registers *)0x80000000)

/* Bits of net_status. */
#define NET_RX_WAITING 1u
#define NET_TX_BUSY    2u

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

struct message {
    uint32_t source;
    uint32_t data;
};

void print(const char *text);
void print_decimal(uint32_t value);
void print_hex(uint32_t value);

/* Queues one word for a tile, which may be this one. */
void send(uint32_t dest, uint32_t data);

/* Returns the next message, sleeping until there is one. */
struct message receive(void);

/* Stops this tile. Any code but 0 fails the run. */
_Noreturn void halt(uint32_t exit_code);

/* Prints what went wrong and fails the run. */
_Noreturn void fail(const char *what);

static inline void check(int ok, const char *what)
{
    if (!ok)
        fail(what);
}

#endif
