# Each analysis gets a folder under results/. docs/configuration.md lists every key.
seed: 1

analyses:
  pakistan:
    description: Five waves of COVID-19 in Pakistan, with transmission that varies over time.
    data: {source: jhu, country: Pakistan, start: 2020-03-01, end: 2022-06-30}
    population: 220e6
    forecast: 28
    backtest: true
    scenarios:
      less-contact: {from: 2022-01-01, until: 2022-02-28, scale: {beta: 0.7}}
      vaccination: {from: 2021-06-01, set: {nu: 0.005}}

  pakistan-wave1:
    description: Pakistan's first wave, with constant transmission as in Faizan and Ali (2025).
    data: {source: jhu, country: Pakistan, start: 2020-03-01, end: 2020-08-31}
    population: 220e6
    transmission: constant

  hong-kong-sars:
    description: SARS in Hong Kong, 2003, by day of onset (Cori et al. 2009).
    data: data/hong-kong-sars.csv
    population: 6.73e6
    # These put the generation time near the serial interval of 8.4 days (Lipsitch et al. 2003).
    parameters:
      tau: lognormal(4.6, 0.15)
      gamma: lognormal(0.22, 0.3)

  synthetic:
    description: Simulated, not observed. One seiqr wave with negative binomial noise.
    data: data/synthetic.csv
    population: 2e6
    transmission: constant
    truth: {beta: 0.32, I0: 60, reporting: 0.3, tau: 5.2, gamma: 0.071, R0: 2.7291}

# Left out, with no error, when their download cannot be had.
optional: [pakistan, pakistan-wave1]
