# 64 tiles: 4 run the mixed workload and 60 sleep.
file_lists: [../hardware/soc.f]
top: soc
parameters: { TILES: 64, BUSY_TILES: 4, LINK_LATENCY: 1, FIRMWARE: '"../hardware/firmware/images/workload.hex"' }
reset: rst=1:4
