# The public matrices with known groups that real_data.collection can name. Each is an entry as config/README.md describes
# it; docs/data.md has their sizes, credits and terms.

mushroom:
  path:
    url: https://raw.githubusercontent.com/Zanderax/ID3/abd54a75f990b84eb47a99d329a0b6d5f585c01b/agaricus-lepiota.data
    sha256: 126abef844f76d8484681851a7d02e09e52dc0c6594fc49f1bc7854397c5ebda
  read_options: {one_hot: "*", missing: "?"}
  label_column: edibility
  seen_in_tuning: true

cstr:
  path:
    url: https://raw.githubusercontent.com/franrole/cclust_package/d301cf8d4073af5e972edd1a05320e2343ab8895/datasets/cstr.mat
    sha256: 8e0876ddef4cb6358f8b87e81888864668c0fed88226965cc0343244c2cf9c87
  read_options: {array: fea, threshold: 0}
  label_column: gnd
  seen_in_tuning: true

classic3:
  path:
    url: https://raw.githubusercontent.com/franrole/cclust_package/d301cf8d4073af5e972edd1a05320e2343ab8895/datasets/classic3.mat
    sha256: 94989d2c1c884945ae960f173eb2ed1cc078c5eded6786f24d2d717274d767d4
  read_options: {array: A, threshold: 0}
  label_column: labels
  seen_in_tuning: true

gdsc_events:
  path:
    url: https://raw.githubusercontent.com/CancerRxGene/gdsctools/770be3914a04ff047cbec2a2c66e55e465176e81/gdsctools/data/genomic_features_v17.csv.gz
    sha256: 1bc36a0d332b2d3d7acc14960a4c053a5b5415f78d063d488ad4808b72d4a93b
  read_options: {name_column: COSMIC_ID, drop_columns: "*_FACTOR", min_column_ones: 1}
  label_column: TISSUE_FACTOR
  # The default of 20 is below the number of groups.
  params: &room_for_50
    bisslb: {max_biclusters: 50}
    ibbig: {max_biclusters: 50}
    gbc: {max_biclusters: 50}
  seen_in_tuning: true

hmp_bodysite:
  path:
    url: https://raw.githubusercontent.com/knights-lab/MLRepo/4bbfee98c911d861c40664e93fa1dee28bb415da/datasets/hmp/gg/otutable.txt.zip
    sha256: aa74d2b6d75f5546e987d43ad55680ffd16422d627ff81c75e195eef24435f64
  read_options: {threshold: 0, transpose: true, min_column_ones: 2%}
  labels:
    - url: https://raw.githubusercontent.com/knights-lab/MLRepo/4bbfee98c911d861c40664e93fa1dee28bb415da/datasets/hmp/task-stool-tongue-paired.txt
      sha256: b57300cf329269ecdb85ae02dd4633faa14ab1e682b5b3cb667cbfa5c08a176f
    - url: https://raw.githubusercontent.com/knights-lab/MLRepo/4bbfee98c911d861c40664e93fa1dee28bb415da/datasets/hmp/task-sub-supragingivalplaque-paired.txt
      sha256: 6ad203e33a666ebe87f2d921f0ac2ad1bc79cfb95b2a08d2ec5cbed13d3cfe8a
  label_column: Var
  labelled_only: true
  seen_in_tuning: true

pneumo_pangenome:
  path:
    url: https://raw.githubusercontent.com/gtonkinhill/troms-_workshop/90f1d226a59bb98411eef7273d4437dd9ca38501/data/gene_presence_absence.Rtab
    sha256: 0f33d8557b64235e5cfc2e653b5b1993eca5b410e25badeb83352986a7c1efbc
  read_options: {transpose: true, min_column_ones: 2, max_column_ones: 198}
  labels:
    url: https://raw.githubusercontent.com/gtonkinhill/troms-_workshop/90f1d226a59bb98411eef7273d4437dd9ca38501/data/GPSC_classifications.csv
    sha256: 80ff5110897d66df15719b473fed1564730fb2a92127dac6867608c46314d3e7
  params: *room_for_50
  seen_in_tuning: true

scmixology_5cl:
  path:
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p1.count.csv.gz
      sha256: 577324d2fd427685144420536489202c68ae98cb22f5825c40c8cf41c5fe0a07
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p2.count.csv.gz
      sha256: c6ef3df82d9fa44598ee15d8a07113c44a830ee3d2e3205c93590d594240bab5
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p3.count.csv.gz
      sha256: e535abac653a5a3ee44eff88345db2315693732f679156ab20ee924b21bced9a
  read_options: {threshold: 0, transpose: true, min_column_ones: 2%, max_column_ones: 50%}
  labels:
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p1.metadata.csv.gz
      sha256: a6f5b206f891113162d2c9af27860c187a04ccd8848f9bc29be97dfa95eeadc4
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p2.metadata.csv.gz
      sha256: 06d2f3b9fd646b4a3c1e6d1af7205c7eec1017bfab9a4c68853f9a3fc97be836
    - url: https://raw.githubusercontent.com/LuyiTian/sc_mixology/7d00ffb0bd043467f365a9358d7312f294f13c9f/data/csv/sc_celseq2_5cl_p3.metadata.csv.gz
      sha256: c373869c9d3bbca9dc7773a8b8ef65e6035c939d45b18cb410fede526770eadb
  label_column: cell_line_demuxlet
  label_where: {demuxlet_cls: SNG}
  labelled_only: true
  seen_in_tuning: true

pbmc68k_reduced:
  path:
    url: https://raw.githubusercontent.com/scverse/scanpy/48e9b849197f9fbb20e224fbcf63ff9e27e29a61/src/scanpy/datasets/10x_pbmc68k_reduced.h5ad
    sha256: e71d41e737c941559b7c57c9243bdb3d2c889c2adfdf00e3422ac6b46783676f
  read_options: {raw: true, threshold: 0}
  label_column: bulk_labels
  seen_in_tuning: true

yeast_collins:
  path:
    url: https://raw.githubusercontent.com/Cecca/ugraph/c80f784ce4b8b2eef3b2406eeb8b75f4c6ac687a/Reproducibility/Data/proteins/collins2007.txt
    sha256: e4a72b2a3d0c63cf7095de6938ab798e9aeb4f3d02a9e0495b61341465e855a1
  read_options: &unweighted {graph: undirected, values_from: none}
  labels: &complexes
    url: https://raw.githubusercontent.com/YSHebron/scl-bioinfo/f972e12ddb55024bffebe14b4b78fafa1c24eab5/data/Yeast/CYC_complexes.txt
    sha256: e0eefe84f1843c43851a75622306e19f14c2fc7007960a4843429bc324ececc4
  # Room for the complexes. GBC keeps the 50 that the paper gives it on a network; MCL has the inflation, of 1.8, 2 and 3,
  # that scores best on both networks.
  params: &for_networks
    bisslb: {max_biclusters: 200}
    ibbig: {max_biclusters: 200}
    gbc: {max_biclusters: 50}
    mcl: {inflation: 3}
  seen_in_tuning: true

yeast_krogan_core:
  path:
    url: https://raw.githubusercontent.com/Cecca/ugraph/c80f784ce4b8b2eef3b2406eeb8b75f4c6ac687a/Reproducibility/Data/proteins/krogan2006_core.txt
    sha256: 675de33e06a3aff3dc2a4d13866be082ca6e0ae3000431ccf59c6a33a6d694a6
  read_options: *unweighted
  labels: *complexes
  params: *for_networks
  seen_in_tuning: true
