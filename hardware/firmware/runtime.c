/* Console output and message passing. */
#include "soc.h"

static void print_char(char c)
{
    while (IO->console_full) {
    }
    IO->console_data = c;
}

void print(const char *text)
{
    while (*text)
        print_char(*text++);
}

void print_decimal(uint32_t value)
{
    if (value >= 10)
        print_decimal(value / 10);
    print_char('0' + value % 10);
}

void print_hex(uint32_t value)
{
    for (int shift = 28; shift >= 0; shift -= 4)
        print_char("0123456789abcdef"[(value >> shift) & 15]);
}

void send(uint32_t dest, uint32_t data)
{
    while (IO->net_status & NET_TX_BUSY) {
    }
    IO->tx_dest = dest;
    IO->tx_data = data;
}

struct message receive(void)
{
    struct message message;

    while (!(IO->net_status & NET_RX_WAITING))
        __asm__ volatile("wfi");
    message.source = IO->rx_source;
    message.data = IO->rx_data; /* this read pops the queue */
    return message;
}

void halt(uint32_t exit_code)
{
    IO->exit_code = exit_code;
    for (;;)
        __asm__ volatile("ebreak");
}

void fail(const char *what)
{
    print("check failed: ");
    print(what);
    print("\n");
    halt(1);
}
