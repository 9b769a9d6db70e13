# The example core's regression: bin/emu regress configs/suites/core.yaml --out results
design: ../core.yaml

defaults:
  defines: [SEED_FROM_PLUSARG]
  cycles: 1_000_000
  pass_pattern: 'cycles: PASS'
  at_limit: fail

tests:
  - name: workload
    seeds: 1..64

  # One kernel serves both programs. The cores with no multiplier need another.
  - name: rv32i
    programs: ../../hardware/firmware/images/*-rv32i.hex
    matrix: { parameters: { ENABLE_M: [0, 1] } }
    tags: [quick]

  - name: selftest
    load: ../../hardware/firmware/images/selftest.hex
    tags: [quick]

  - name: no-multiplier
    parameters: { ENABLE_M: 0 }
    expect_failure: halted
    fail_pattern: halted
    tags: [quick]

  - name: ring
    parameters: { TILES: 4, ROUNDS: 1 }
    partitions: 2
    seeds: 1..4
