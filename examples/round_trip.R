# Read golden vectors, add R's own value to each, and write them out again.
# Rscript round_trip.R vectors.csv values.csv

paths <- commandArgs(trailingOnly = TRUE)
vectors <- read.csv(paths[1], colClasses = c(x = "character", exact = "character", hex = "character"))

functions <- list(
  "mann-whitney" = list(d = dwilcox, p = pwilcox, q = qwilcox),
  "signed-rank" = list(d = dsignrank, p = psignrank, q = qsignrank)
)[[vectors$statistic[1]]]
sizes <- vectors[intersect(c("m", "n"), names(vectors))]

value <- function(row) {
  at <- function(f, ...) do.call(f, c(vectors$x_double[row], unname(as.list(sizes[row, ])), list(...)))
  switch(vectors$quantity[row],
    pmf = at(functions$d),
    cdf = at(functions$p),
    sf = at(functions$p, lower.tail = FALSE),
    logcdf = at(functions$p, log.p = TRUE),
    ppf = at(functions$q)
  )
}

# Hexadecimal keeps every bit.
vectors$value <- sprintf("%a", vapply(seq_len(nrow(vectors)), value, numeric(1)))
write.csv(vectors, paths[2], row.names = FALSE)
cat(R.version.string, "\n")
