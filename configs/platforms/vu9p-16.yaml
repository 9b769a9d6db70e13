# Sixteen Xilinx XCVU9P, in a ladder of serial links. Block RAMs are counted in halves of 18 Kb, of which each has 2 x 2,160.
version: 1
family: xcup
devices:
  - { name: fpga, count: 16, luts: 1182240, flip_flops: 2364480, block_rams: 4320, dsps: 6840, mhz: 100 }
links:
  - { between: [fpga0, fpga1], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga0, fpga2], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga1, fpga3], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga2, fpga3], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga2, fpga4], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga3, fpga5], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga4, fpga5], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga4, fpga6], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga5, fpga7], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga6, fpga7], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga6, fpga8], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga7, fpga9], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga8, fpga9], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga8, fpga10], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga9, fpga11], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga10, fpga11], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga10, fpga12], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga11, fpga13], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga12, fpga13], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga12, fpga14], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga13, fpga15], bandwidth: 10Gbps, latency: 100ns }
  - { between: [fpga14, fpga15], bandwidth: 10Gbps, latency: 100ns }
host: { bandwidth: 100Gbps, latency: 1us }  # PCI Express 3.0 x16
