# 4 tiles running the mixed workload.
file_lists: [../hardware/soc.f]
top: soc
parameters: { TILES: 4, LINK_LATENCY: 1, FIRMWARE: '"../hardware/firmware/images/workload.hex"' }
reset: rst=1:4
