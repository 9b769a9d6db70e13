/* Mixed workload. In each round every busy tile runs five kernels on its own
 * pseudo-random data and passes a block of words to the next busy tile. Each
 * result is checked by a property that holds for any seed. */
#include "soc.h"

static uint32_t self, next, previous; /* this tile and its busy neighbours */
static uint32_t random_state;

static uint32_t xorshift(uint32_t x)
{
    x ^= x << 13;
    x ^= x >> 17;
    return x ^ (x << 5);
}

static uint32_t random_word(void)
{
    return random_state = xorshift(random_state);
}

/* A different non-zero generator state for each tile and round. */
static uint32_t stream_seed(uint32_t tile, uint32_t round)
{
    uint32_t x = IO->seed * 0x9e3779b1u + tile * 0x85ebca6bu + round * 0xc2b2ae35u;

    return x ? x : 1;
}

static uint32_t fold(uint32_t checksum, uint32_t value)
{
    return (checksum << 5 | checksum >> 27) + xorshift(value);
}

/* ---- Kernels. Each returns a digest of its result. ---- */

/* Insertion sort: half-word accesses and data-dependent branches. */
static uint32_t sort_kernel(void)
{
    static int16_t keys[24];
    int32_t sum = 0;

    for (uint32_t i = 0; i < COUNT(keys); i++) {
        int16_t key = (int16_t)random_word();
        uint32_t j = i;

        for (; j > 0 && keys[j - 1] > key; j--)
            keys[j] = keys[j - 1];
        keys[j] = key;
        sum += key;
    }
    for (uint32_t i = 0; i < COUNT(keys); i++) {
        check(i == 0 || keys[i - 1] <= keys[i], "sort order");
        sum -= keys[i];
    }
    check(sum == 0, "sort sum");
    return keys[COUNT(keys) / 2];
}

static uint32_t crc32_update(uint32_t crc, const uint8_t *bytes, uint32_t length)
{
    while (length--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (0xedb88320u & -(crc & 1));
    }
    return crc;
}

/* Bitwise CRC-32: shifts and logic. Data followed by its CRC leaves a fixed residue. */
static uint32_t crc_kernel(void)
{
    static uint8_t bytes[16];

    for (uint32_t i = 0; i < COUNT(bytes); i++)
        bytes[i] = (uint8_t)random_word();

    uint32_t state = crc32_update(~0u, bytes, COUNT(bytes));
    uint32_t crc = ~state;

    check(crc32_update(state, (const uint8_t *)&crc, 4) == 0xdebb20e3u, "crc residue");
    return crc;
}

/* Matrix product: multiplies and load-use stalls. The elements of A * B add up
 * to the dot product of A's column sums and B's row sums. */
static uint32_t matrix_kernel(void)
{
    enum { N = 5 };
    static uint32_t a[N][N], b[N][N];
    uint32_t total = 0, expected = 0;

    for (int i = 0; i < N; i++) {
        uint32_t column_sum = 0, row_sum = 0;

        for (int j = 0; j < N; j++) {
            column_sum += a[j][i] = random_word();
            row_sum += b[i][j] = random_word();
        }
        expected += column_sum * row_sum;
    }
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            for (int k = 0; k < N; k++)
                total += a[i][k] * b[k][j];
    check(total == expected, "matrix sum");
    return total;
}

/* Extended Euclid: divisions, checked by Bezout's identity. */
static uint32_t gcd_kernel(void)
{
    const uint32_t a = random_word(), b = random_word();
    uint32_t r = a, x = 1, y = 0;
    uint32_t next_r = b, next_x = 0, next_y = 1;

    while (next_r) {
        uint32_t q = r / next_r;
        uint32_t new_r = r % next_r, new_x = x - q * next_x, new_y = y - q * next_y;

        r = next_r, x = next_x, y = next_y;
        next_r = new_r, next_x = new_x, next_y = new_y;
    }
    check(a % r == 0 && b % r == 0 && a * x + b * y == r, "gcd");
    return x;
}

/* Sieve of Eratosthenes: byte accesses. There are 25 primes below 100. */
static uint32_t sieve_kernel(void)
{
    static uint8_t composite[100];
    uint32_t primes = 0;

    for (uint32_t i = 0; i < COUNT(composite); i++)
        composite[i] = 0;
    for (uint32_t i = 2; i < COUNT(composite); i++) {
        if (composite[i])
            continue;
        primes++;
        for (uint32_t j = i * i; j < COUNT(composite); j += i)
            composite[j] = 1;
    }
    check(primes == 25, "prime count");
    return primes;
}

/* ---- Messages ----
 *
 * Data goes to the next tile, which acknowledges each block. A tile sends no
 * more until then, so its neighbour's receive queue (8 words) never fills and
 * blocks the ring. */

#define BLOCK_WORDS 4
#define ACK         0x80000000u /* data words have this bit clear */

static uint32_t inbox[BLOCK_WORDS];
static uint32_t words_received, words_taken, acks_received;

static void take_message(void)
{
    struct message message = receive();

    if (message.data & ACK) {
        check(message.source == next, "ack source");
        acks_received++;
    } else {
        check(message.source == previous, "data source");
        inbox[words_received++ % BLOCK_WORDS] = message.data;
    }
}

static uint32_t word_from_previous(void)
{
    while (words_taken == words_received)
        take_message();
    return inbox[words_taken++ % BLOCK_WORDS];
}

static void wait_for_acks(uint32_t blocks)
{
    while (acks_received != blocks)
        take_message();
}

/* Sends this tile's block and checks the previous tile's by regenerating it. */
static uint32_t exchange(uint32_t round)
{
    uint32_t mine = stream_seed(self, round);
    uint32_t theirs = stream_seed(previous, round);

    wait_for_acks(round);
    for (int i = 0; i < BLOCK_WORDS; i++) {
        mine = xorshift(mine);
        send(next, mine & ~ACK);
    }
    for (int i = 0; i < BLOCK_WORDS; i++) {
        theirs = xorshift(theirs);
        check(word_from_previous() == (theirs & ~ACK), "message data");
    }
    send(previous, ACK);
    return theirs;
}

int main(void)
{
    const uint32_t busy = IO->busy_tiles, rounds = IO->rounds;
    uint32_t checksum = 0;

    self = IO->tile_id;
    next = self + 1 == busy ? 0 : self + 1;
    previous = (self == 0 ? busy : self) - 1;

    if (self == 0) {
        print("workload: ");
        print_decimal(busy);
        print(" of ");
        print_decimal(IO->tiles);
        print(" tiles, ");
        print_decimal(rounds);
        print(" rounds\n");
    }

    for (uint32_t round = 0; round < rounds; round++) {
        random_state = stream_seed(self, round);
        checksum = fold(checksum, sort_kernel());
        checksum = fold(checksum, crc_kernel());
        checksum = fold(checksum, matrix_kernel());
        checksum = fold(checksum, gcd_kernel());
        checksum = fold(checksum, sieve_kernel());
        checksum = fold(checksum, exchange(round));
    }
    wait_for_acks(rounds);

    /* A token goes once round the ring from tile 0, gathering every checksum. */
    uint32_t token = self == 0 ? 0 : word_from_previous();

    send(next, fold(token, checksum) & ~ACK);
    print("checksum ");
    print_hex(checksum);
    print("\n");

    if (self == 0) {
        token = word_from_previous();
        print("combined checksum ");
        print_hex(token);
        print("\n");
    }
    return 0;
}
