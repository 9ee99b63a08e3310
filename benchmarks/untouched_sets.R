# The sets of untouched_sets.py, each with its credit and its rule: Rscript untouched_sets.R LIBRARY FOLDER
# Each is written as a CSV file of a row's name, its known group, and its cells as 0, 1 or NA.
# The credits are those of the packages' help pages and vignettes.

arguments <- commandArgs(trailingOnly = TRUE)

# The object in a package's data file. Slots are read with attr(), so the package itself is never loaded.
read <- function(package, file) {
  get(load(file.path(arguments[1], package, "data", file)))
}

write_set <- function(name, is_one, group) {
  table <- data.frame(group = group, is_one + 0L, row.names = rownames(is_one), check.names = FALSE)
  write.csv(table, file.path(arguments[2], paste0(name, ".csv")))
}

# Of a Bioconductor object: its values with one row a sample, and its table of samples.
assay <- function(object, name) t(attr(object, "assayData")[[name]])
samples <- function(object) attr(attr(object, "phenoData"), "data")

# Genotypes. A one is an allele that is carried, and a locus without a call is missing.

# Moazami-Goudarzi and Laloë (Laloë et al. 2007): cattle at 30 microsatellites, by breed.
cattle <- read("adegenet", "microbov.rda")
write_set("cattle", attr(cattle, "tab") > 0, attr(cattle, "pop"))

# HGDP-CEPH (Rosenberg et al. 2002; Wang et al. 2007), prepared by Balloux: people at 678 microsatellites, by region.
people <- read("adegenet", "eHGDP.rda")
populations <- attr(people, "other")$popInfo
write_set("hgdp_people", attr(people, "tab") > 0, populations$Region[match(attr(people, "pop"), populations$Label)])

# Jombart, from GenBank: H3N2 strains at 125 SNPs of the haemagglutinin, by the year of their epidemic.
strains <- read("adegenet", "H3N2.rda")
write_set("influenza", attr(strains, "tab") > 0, attr(strains, "other")$epid)

# Single cells. A one is a gene that was detected.

# Trapnell, Cacchiarelli et al.: an FPKM above 0 in differentiating myoblasts, by hours since the change of medium.
expression <- read("HSMMSingleCell", "HSMM_expr_matrix.rda")
hours <- read("HSMMSingleCell", "HSMM_sample_sheet.rda")[colnames(expression), "Hours"]
write_set("myoblasts", t(expression) > 0, hours)

# Guo et al.: qPCR of cells of mouse embryos, by the embryo's stage. An undetected gene is stored as exactly 10.
embryos <- read("destiny", "guo.rda")
write_set("embryo_cells", assay(embryos, "exprs") != 10, samples(embryos)$num_cells)

# Microbiomes and ecology. A one is a count above 0.

# Turnbaugh et al.: OTUs in the faeces of twelve mice over time, by diet.
mice <- read("metagenomeSeq", "mouseData.rda")
write_set("mouse_gut", assay(mice, "counts") > 0, samples(mice)$diet)

# Charlson et al.: OTUs in six people's airways and on the bronchoscopes, by site. Extraction controls are left out.
airways <- read("metagenomeSeq", "lungData.rda")
kept <- samples(airways)$SampleType != "Extraction.Control"
write_set("airways", assay(airways, "counts")[kept, ] > 0, samples(airways)$SiteSampled[kept])

# Blondel, Chessel and Frochot 1988: birds at sites in Provence and Corsica, by region and stage of vegetation together.
birds <- read("ade4", "avimedi.rda")
write_set("birds", birds$fau > 0, paste(birds$plan$reg, birds$plan$str))

# Borcard and Legendre 1994: oribatid mites in soil cores, by microtopography (blanket or hummock).
write_set("mites", read("vegan", "mite.rda") > 0, read("vegan", "mite.env.rda")$Topo)

# Text and sequences.

# Hopkins, Reeber, Forman and Suermondt, UCI: a word or character that occurs in an e-mail, by spam or not.
# The three columns that measure runs of capitals are left out.
mails <- read("kernlab", "spam.rda")
write_set("spam", mails[1:54] > 0, mails$type)

# Towell, Noordewier and Shavlik, from GenBank: StatLog's three indicators for each of 60 bases, by kind of junction.
sequences <- read("mlbench", "DNA.rda")
write_set("splice_junctions", sequences[1:180] == "1", sequences$Class)

# Votes and traits. An unknown value is missing.

# Congressional Quarterly Almanac 1984, through Schlimmer and UCI: a representative's yea, by party.
votes <- read("mlbench", "HouseVotes84.rda")
write_set("house_votes", votes[-1] == "y", votes$Class)

# Michalski and Chilausky 1980, UCI: one column for each category of a plant's 35 attributes, by disease.
plants <- read("mlbench", "Soybean.rda")
one_hot <- function(name) {
  categories <- levels(plants[[name]])
  sapply(setNames(categories, paste0(name, "=", categories)), function(category) plants[[name]] == category)
}
write_set("soybean", do.call(cbind, lapply(names(plants)[-1], one_hot)), plants$Class)
