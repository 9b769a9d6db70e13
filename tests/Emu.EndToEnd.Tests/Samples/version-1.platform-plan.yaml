# Use it with: emu fpga build DESIGN --plan FILE --out DIR. After an edit, see its rate with: emu plan DESIGN --plan FILE
plan_version: 1
platform: "ecp5-quad"
devices: 2
link_pins: 48
refine: off
lookahead: on
place:
  ".": fpga0
  u_history: fpga1
