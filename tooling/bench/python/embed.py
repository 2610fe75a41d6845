"""Embeds the JSON list of texts on standard input, and writes float32 unit vectors to a file."""

import json
import sys
from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

MODEL = "Xenova/all-MiniLM-L6-v2"
# The model was trained on texts of up to this many tokens.
TOKENS = 128
BATCH = 32


def main() -> None:
    texts: list[str] = json.load(sys.stdin)
    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    tokenizer.enable_truncation(TOKENS)
    tokenizer.enable_padding()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = int(sys.argv[2])
    session = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options)

    vectors = np.empty((len(texts), 384), np.float32)
    # Texts of like length share a batch, which saves padding.
    order = np.argsort([len(text) for text in texts], kind="stable")
    for start in range(0, len(texts), BATCH):
        rows = order[start : start + BATCH]
        batch = tokenizer.encode_batch([texts[row] for row in rows])
        ids = np.array([each.ids for each in batch])
        mask = np.array([each.attention_mask for each in batch])
        given = {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)}
        sums = (session.run(None, given)[0] * mask[:, :, None]).sum(axis=1)
        vectors[rows] = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    vectors.tofile(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
