# One tile running the instruction self-test.
file_lists: [../hardware/soc.f]
top: soc
parameters: { TILES: 1, LINK_LATENCY: 1, FIRMWARE: '"../hardware/firmware/images/selftest.hex"' }
reset: rst=1:4
