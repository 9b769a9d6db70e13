# Three tiles without multiply and divide, running the instruction self-test. They need three iCE40 HX8K.
file_lists: [../hardware/soc.f]
top: soc
parameters: { TILES: 3, LINK_LATENCY: 1, ENABLE_M: 0, FIRMWARE: '"../hardware/firmware/images/selftest-rv32i.hex"' }
reset: rst=1:4
