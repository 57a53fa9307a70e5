"""A neural sentence model, run through onnxruntime: text in, unit vector out."""

import json
from functools import lru_cache
from pathlib import Path

import numpy as np

from crawler import LinkvaneError, import_extra

MAX_TOKENS = 256
_WEIGHT_FILES = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model.onnx")
_TOKENIZER_FILE = "tokenizer.json"


class Encoder:
    def __init__(self, name: str) -> None:
        onnxruntime = import_extra("onnxruntime", "semantic")
        tokenizers = import_extra("tokenizers", "semantic")
        tokenizer_file = _model_file(name, (_TOKENIZER_FILE,))
        weights_file = _model_file(name, _WEIGHT_FILES)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # callers run one text on each core
        try:
            description = json.loads(tokenizer_file.read_bytes())
            truncation = {"max_length": MAX_TOKENS, "stride": 0}
            truncation_rule = {"strategy": "LongestFirst", "direction": "Right"}
            description |= {"padding": None, "truncation": truncation | truncation_rule}
            self._tokenizer = tokenizers.Tokenizer.from_str(json.dumps(description)).compile()
            self._session = onnxruntime.InferenceSession(
                weights_file, options, providers=["CPUExecutionProvider"]
            )
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise LinkvaneError(
                f"The sentence model '{name}' cannot be loaded ({error}). "
                "Set embedding_model to a sentence-transformers model exported to ONNX."
            ) from error
        self._inputs = [given.name for given in self._session.get_inputs()]
        self._marks = len(self._tokenizer.encode("").ids)

    def count_tokens(self, text: str) -> int:
        """Without the marks that the model puts around a text. Counting stops near its limit."""
        return len(self._tokenizer.encode(text).ids) - self._marks

    def encode(self, text: str) -> np.ndarray:
        """One text at a time: in a batch, a quantised model's result depends on the other texts."""
        ids = np.array([self._tokenizer.encode(text).ids], dtype=np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": ids * 0}
        output = self._session.run(None, {name: inputs[name] for name in self._inputs})[0][0]
        vector = output.mean(axis=0) if output.ndim == 2 else output
        return np.asarray(vector / np.linalg.norm(vector), np.float32)


@lru_cache(maxsize=2)
def load_encoder(name: str) -> Encoder:
    return Encoder(name)


def _model_file(name: str, choices: tuple[str, ...]) -> Path:
    """The first of these files in the model's folder, or in its repository on Hugging Face."""
    if Path(name).is_dir():
        found = next((Path(name, file) for file in choices if Path(name, file).is_file()), None)
    else:
        found = _downloaded(name, choices)
    if not found:
        raise LinkvaneError(
            f"The sentence model '{name}' has no {' or '.join(choices)}, or cannot be reached. "
            "Set embedding_model to a folder that holds it, or to a model on huggingface.co."
        )
    return found


def _downloaded(name: str, choices: tuple[str, ...]) -> Path | None:
    hub = import_extra("huggingface_hub", "semantic")
    for offline in (True, False):
        for file in choices:
            try:
                return Path(hub.hf_hub_download(name, file, local_files_only=offline))
            except (OSError, ValueError, hub.errors.EntryNotFoundError):
                continue
    return None
