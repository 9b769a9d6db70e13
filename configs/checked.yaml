# Two tiles running the workload, with every retirement and the ring's handshakes checked.
file_lists: [../hardware/soc.f]
top: soc
defines: [RISCV_FORMAL]
parameters: { TILES: 2, LINK_LATENCY: 1, FIRMWARE: '"../hardware/firmware/images/workload.hex"' }
reset: rst=1:4
check_rvfi:
  - g_tile[*].u_tile.u_core, sleep=sleeping, stutter=40
check_handshakes:
  console: console_valid, console_ready, console_flit, scope=g_tile[*].u_tile
  inbox: valid, ready, flit, scope=u_host
