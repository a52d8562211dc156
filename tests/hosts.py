"""A cohort in the layout of each shipped source, behind the shipped table of sources."""

import gzip
import hashlib
import io
import lzma
import re
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import rdata
import yaml

from loopback import stored
from support import ROOT

XENA, GITHUB, BIOCONDUCTOR = "legacy.xenahubs.net", "raw.githubusercontent.com", "bioconductor.org"
MIRRORS = ["bioarchive.galaxyproject.org", "depot.galaxyproject.org"]
DISEASES = {
    "BRCA": "breast invasive carcinoma",
    "COAD": "colon adenocarcinoma",
    "GBM": "glioblastoma multiforme",
    "HNSC": "head & neck squamous cell carcinoma",
    "KIRC": "kidney clear cell carcinoma",
    "LUAD": "lung adenocarcinoma",
    "LUSC": "lung squamous cell carcinoma",
    "OV": "ovarian serous cystadenocarcinoma",
    "READ": "rectum adenocarcinoma",
}


def tsv(table, corner=None):
    options = {"index_label": corner, "index": corner is not None}
    return table.to_csv(sep="\t", na_rep="NA", **options).encode()


def rda(name, frame):
    """As R 3.2 saved it: format 2, xz, and text as factors."""
    frame = frame.astype({frame.columns[0]: "category"})
    with TemporaryDirectory() as folder:
        path = Path(folder, "data.rda")
        rdata.write_rda(path, {name: frame}, compression=None, format_version=2)
        return lzma.compress(path.read_bytes(), preset=0)


def tarball(files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz", compresslevel=1) as tar:
        for name, body in files.items():
            (entry := tarfile.TarInfo(name)).size = len(body)
            tar.addfile(entry, io.BytesIO(body))
    return content.getvalue()


def git_blob(body):
    return hashlib.sha1(b"blob %d\0" % len(body) + body).hexdigest()


def xena_matrix(expression, corner="Sample"):
    return gzip.compress(tsv(expression, corner), 1)


def tumour_files(expression, types):
    """By the end of each URL. `expression` is genes by samples, and `types` is by sample."""
    clinical = pd.DataFrame({"sampleID": types.index, "_EVENT": 1})
    clinical["_primary_disease"] = pd.Categorical([DISEASES.get(kind, kind) for kind in types])
    dotted = expression.rename(columns=lambda name: name.replace("-", "."))
    dotted = dotted.copy().rename_axis("Sample").reset_index()
    dotted.index += 1
    half = len(dotted) // 2
    frames = {
        "expression.cb1": dotted[:half],
        "expression.cb2": dotted[half:],
        "clinical.cb": clinical.rename(columns=lambda name: re.sub("^_", "X_", name)),
    }
    r_files = {f"{name}.rda": rda(name, frame) for name, frame in frames.items()}
    survival = {"sample": types.index, "_PATIENT": types.index.str[:12]}
    package = tarball({f"RTCGA.PANCAN12/data/{n}": b for n, b in r_files.items()})
    return r_files | {
        "_1.22.0.tar.gz": package,
        "_1.22.0_src_all.tar.gz": package,
        "syn1715755.gz": xena_matrix(expression),
        "clinicalMatrix": tsv(clinical),
        "geneExp.xena.gz": xena_matrix(expression, "sample"),
        "xena_sp": tsv(pd.DataFrame(survival | {"cancer type abbreviation": types.to_numpy()})),
    }


def gene_set_files(genes, libraries):
    """`libraries` has a GMT file for each of Enrichr's names. The Entrez ids are made up."""
    ids = range(1, len(genes) + 1)
    hgnc = {
        "hgnc_id": ids,
        "symbol": genes,
        "alias_symbol": "",
        "prev_symbol": "",
        "entrez_id": ids,
    }
    links = "".join(f"path:hsa0001{n % 3}\thsa:{n}\n" for n in ids[:300])
    names = "".join(f"hsa0001{n}\tPathway {n} - Homo sapiens (human)\n" for n in range(3))
    return {f"={name}": body for name, body in libraries.items()} | {
        "hgnc_complete_set.txt": tsv(pd.DataFrame(hgnc)),
        "link/hsa/pathway": links.encode(),
        "list/pathway/hsa": names.encode(),
    }


class Hosts:
    """Every shipped URL, moved to `server` as /<host>/<path>. One with no file answers 403."""

    def __init__(self, server, files):
        self.server, self.files = server, files
        text = (ROOT / "config" / "config.yaml").read_text()
        self.paths = re.findall(r"https:/(/\S+)", text)
        self.config = yaml.safe_load(text.replace("https:/", server.url))
        for locations in self.config["sources"].values():
            for location in filter(lambda entry: isinstance(entry, dict), locations):
                for file in location.get("parts", [location]):
                    self._set_checksum(file)
        self.mend()

    def _set_checksum(self, file):
        body = self.body(file["url"])
        sums = {"md5": hashlib.md5(body).hexdigest(), "git_blob": git_blob(body)}
        file |= {kind: value for kind, value in sums.items() if kind in file}

    def body(self, url):
        return next((body for end, body in self.files.items() if url.endswith(end)), None)

    def mend(self):
        self.set_answers("", lambda body: [stored(body, ETag='"1"')])

    def set_answers(self, url_part, answers_for):
        for path in self.paths:
            if url_part in path:
                body = self.body(path)
                self.server.answers[path] = [403] if body is None else answers_for(body)

    def refuse(self, url_part, status=403):
        self.set_answers(url_part, lambda body: [status])

    def install(self, project):
        """The project is left with no URL but the server's."""
        config = self.config | {"downloads": {"tries": 2, "wait": 0}}
        (project.folder / "config" / "config.yaml").write_text(yaml.safe_dump(config))
