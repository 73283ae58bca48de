# Usage: Rscript epiestim.R FOLDER. Reads counts.txt and interval.txt there, and writes rt.csv.
folder <- commandArgs(trailingOnly = TRUE)[1]
counts <- scan(file.path(folder, "counts.txt"), quiet = TRUE)
interval <- scan(file.path(folder, "interval.txt"), quiet = TRUE)
config <- EpiEstim::make_config(list(si_distr = interval / sum(interval)))
found <- EpiEstim::estimate_R(counts, method = "non_parametric_si", config = config)$R
table <- data.frame(first = found$t_start, last = found$t_end, rt = found[["Median(R)"]])
write.csv(table, file.path(folder, "rt.csv"), row.names = FALSE)
