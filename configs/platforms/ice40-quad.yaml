# Four iCE40-HX8K breakout boards in a ring, on one 12 MHz clock. The connectors are free pins on two sides of the CT256
# package: change them to match your cables. Real boards also need `ports`, and the pin of that clock in `shared_clock`.
version: 1
family: ice40
board: hx8k
devices:
  - { name: fpga, count: 4, luts: 7680, flip_flops: 7680, block_rams: 32, dsps: 0, mhz: 12 }
connectors:
  west: [B1, B2, C1, C2, D1, D2, E2, E3, E4, F1, F2, F3, F4, F5, G1, G2,
         G3, G4, G5, H1, H2, H3, H4, H5, H6, J1, J2, J4, J5, K1, K3, K4]
  east: [B16, C16, D14, D15, D16, E13, E14, E16, F11, F12, F13, F14, F15, F16, G10, G11,
         G12, G13, G14, G15, G16, H11, H12, H13, H14, H16, J10, J11, J12, J13, J14, J15]
links:
  - between: [fpga0.east, fpga1.west]
  - between: [fpga1.east, fpga2.west]
  - between: [fpga2.east, fpga3.west]
  - between: [fpga3.east, fpga0.west]
host: { bandwidth: 2.4Mbps, latency: 1ms }  # a USB serial port at 3 Mbaud
