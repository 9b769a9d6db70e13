# A CAM and a multiplexer, with the modules that can stand in for them: see docs/refinements.md.
sources:
  - ../hardware/refinements/lookups.sv
  - ../hardware/refinements/cam.sv
  - ../hardware/refinements/cam_multicycle.sv
  - ../hardware/refinements/mux.sv
  - ../hardware/refinements/mux_early.sv
top: lookups
