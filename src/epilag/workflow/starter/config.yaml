# Each analysis gets a folder under results/. Paths count from where you do `epilag run`.
analyses:
  example:
    description: Simulated counts, to try the installation. Put your own data in their place.
    data:
      file: data/simulated-cases.csv # CSV, TSV or xlsx; check it with `epilag read FILE`
      # start: 2021-01-01
      # count_column: new_cases
    population: 2e6
    transmission: constant # for one wave; varying, the default, for anything longer
    # parameters:
    #   tau: lognormal(5.2, 0.14) # a prior. A number fixes it, and `free` leaves it to the data
    # forecast: 28
    # backtest: true

  # A published series is downloaded, and its population looked up.
  # italy:
  #   data: {source: jhu, country: Italy, start: 2020-03-01, end: 2022-06-30}
