# Four Lattice LFE5U-85F, each wired to each. Block RAMs are of 18 Kb, and DSPs are 18 x 18 multipliers.
version: 1
family: ecp5
devices:
  - { name: fpga, count: 4, luts: 83640, flip_flops: 83640, block_rams: 208, dsps: 156, mhz: 25 }
links:
  - { between: [fpga0, fpga1], pins: 48, latency: 10ns }
  - { between: [fpga0, fpga2], pins: 48, latency: 10ns }
  - { between: [fpga0, fpga3], pins: 48, latency: 10ns }
  - { between: [fpga1, fpga2], pins: 48, latency: 10ns }
  - { between: [fpga1, fpga3], pins: 48, latency: 10ns }
  - { between: [fpga2, fpga3], pins: 48, latency: 10ns }
host: { bandwidth: 200Mbps, latency: 125us }  # USB 2.0
