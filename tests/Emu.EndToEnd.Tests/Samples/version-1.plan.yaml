# Use it with: emu run DESIGN --plan FILE. After an edit, see its rate with: emu plan DESIGN --plan FILE
# It changes how fast a run goes, and nothing else. Emu chooses whatever is left out.
plan_version: 1
cut:
  - u_history
nodes: 2

# The node of each partition, from 1.
placement:
  sample: 1
  u_history: 2

# The tokens that each channel holds, beyond its lookahead.
depths:
  sample -> u_history: 36  # at least 2; width 72
  u_history -> sample: 36  # at least 2; width 72
