# snakemake --cores 8 --configfile config/italy.yaml
# Italy's first wave, from the Dipartimento della Protezione Civile (CC BY 4.0). Both analyses free
# the same parameters, to show what the further series add.
population: 60.4e6
parameters: {gamma_q: free, delta: free, alpha2: free}

analyses:
  italy-cases:
    description: Italy's first wave, from the cases alone.
    data: &cases {source: dpc, count_column: nuovi_positivi, end: 2020-06-30}

  italy-four-series:
    description: Italy's first wave, from cases, deaths, recoveries and people in isolation.
    data: *cases
    series:
      deaths: {count_column: deceduti, cumulative: true}
      recoveries: {count_column: dimessi_guariti, cumulative: true}
      quarantined: {count_column: totale_positivi, stock: true}
