# A tunnel round: the holes' tubes are gathered in bunches, and a ring of cord fires the bunch connectors.
# The figures are illustrative: put in your own, then run `blastnet check` on this file.
blastnet: 1
name: Tunnel round

# Kinds of thing: every mention is a new, independent copy.
parts:
  starter: {fails: 1e-4}
  cord: {fails: 5e-4}
  bunch-connector: {fails: 5e-5}
  tube: {fails: 2e-5, note: one tube's pick-up in its bunch}
  detonator: {fails: 3e-5}

system:
  network:
    sources: [exploder]
    targets: [{range: h01..h54}]  # h01, h02, ... h54
    in_hole: detonator            # the item of every target
    nodes:                        # a connector that fails loses its whole bunch
      bunch-1: {via: bunch-connector}
      bunch-2: {via: bunch-connector}
      bunch-3: {via: bunch-connector}
    links:
      - {from: exploder, to: ring, via: starter}
      - {chain: [ring, bunch-1, bunch-2, bunch-3, ring], via: cord, both_ways: true}
      - {from: bunch-1, to: [{range: h01..h18}], via: tube}   # one link to each
      - {from: bunch-2, to: [{range: h19..h36}], via: tube}
      - {from: bunch-3, to: [{range: h37..h54}], via: tube}

require:
  reliability: 0.995              # the chance that every hole fires
  expected_lost: 0.02             # the mean number of holes that do not
