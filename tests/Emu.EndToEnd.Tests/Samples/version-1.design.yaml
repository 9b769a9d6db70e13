version: 1
sources:
  - sample.sv
top: sample
