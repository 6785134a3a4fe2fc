// A sketch's life cycle: its storage, the switch to dense, merging and reading.
#include "sketch/sketch.h"

#include <cmath>

#include "base/error.h"

namespace nuniq {

Sketch::Sketch(Storage storage, Allocator& allocator)
    : storage_(storage),
      state_(reinterpret_cast<State*>(storage.privateBytes.data())),
      allocator_(&allocator) {
  if (storage.privateBytes.size() < kSlotsOffset || !parameters().isValid() ||
      (state_->dense ? storage.privateBytes.size() != kDensePrivateSize
                     : !std::has_single_bit(slots().size()))) {
    throw Error(ErrorCode::InvalidValue, "not the storage of a sketch");
  }
  if (state_->dense && storage.denseBytes.size() < denseSize()) {
    throw Error(ErrorCode::Detached,
                "the buffer that this sketch shares was transferred or shrunk; hand over a copy, "
                "Buffer.from(sketch.toBuffer()), to go on using the sketch");
  }
}

Sketch::Sketch(const State& state, size_t privateSize, size_t denseSize, Allocator& allocator)
    : storage_(allocator.replace(privateSize, denseSize)),
      state_(new (storage_.privateBytes.data()) State(state)),
      allocator_(&allocator) {}

Sketch Sketch::create(const Parameters& parameters, bool martingale, Allocator& allocator) {
  return copyOf({parameters, {}, {}}, martingale ? std::optional(0.0) : std::nullopt, allocator);
}

Sketch Sketch::copyOf(const SketchView& source, std::optional<double> martingale, Allocator& allocator) {
  const State state{.parameters = source.parameters, .estimate = kOutOfDate, .dense = source.isDense()};
  if (source.isDense()) {
    Sketch sketch(state, kDensePrivateSize, storedBytes(source.registers.size(), martingale.has_value()),
                  allocator);
    std::copy(source.registers.begin(), source.registers.end(), sketch.registers().begin());
    sketch.resumeMartingale(martingale);
    return sketch;
  }
  const size_t tokens = source.tokens.size() - std::count(source.tokens.begin(), source.tokens.end(), 0U);
  const size_t slotCount = TokenTable::slotsFor(std::max<size_t>(tokens, 12));
  Sketch sketch(state, kSlotsOffset + slotCount * sizeof(Token), 0, allocator);
  sketch.merge(source);
  sketch.resumeMartingale(martingale);
  return sketch;
}

void Sketch::borrow(const StoredSketch& stored, Bytes denseBytes, Allocator& allocator) {
  const State state{.parameters = stored.parameters,
                    .estimate = kOutOfDate,
                    .lentChecksum = storedChecksum(denseBytes),
                    .dense = true,
                    .hasMartingale = stored.martingale.has_value(),
                    .lent = true};
  Sketch sketch(state, kDensePrivateSize, 0, allocator);
  // Lent bytes are only ever read.
  sketch.storage_.denseBytes = {const_cast<uint8_t*>(denseBytes.data()), denseBytes.size()};
  sketch.resumeMartingale(stored.martingale);
}

void Sketch::resumeMartingale(std::optional<double> estimate) {
  if (!estimate) return;
  const Histogram counts = currentHistogram();
  state_->hasMartingale = true;
  state_->martingale = *estimate;
  for (size_t value = 0; value < counts.size(); ++value) {
    state_->emptyWeight += counts[value] * scaledEmptyWeight(parameters(), static_cast<uint8_t>(value));
  }
}

std::span<Token> Sketch::slots() const {
  return {reinterpret_cast<Token*>(storage_.privateBytes.data() + kSlotsOffset),
          (storage_.privateBytes.size() - kSlotsOffset) / sizeof(Token)};
}

size_t Sketch::denseSize() const { return storedBytes(parameters().registerCount(), state_->hasMartingale); }

std::optional<double> Sketch::martingale() const {
  return state_->hasMartingale ? std::optional(state_->martingale) : std::nullopt;
}

SketchView Sketch::view() const {
  if (!state_->dense) return {parameters(), {}, slots()};
  if (state_->lent && computeChecksum(storage_.denseBytes.first(denseSize())) != state_->lentChecksum) {
    throw Error(ErrorCode::Corrupt, "the buffer that this sketch shares was overwritten");
  }
  return {parameters(), registers(), {}};
}

void Sketch::moveTo(size_t privateSize, size_t denseSize) {
  *this = Sketch(*state_, privateSize, denseSize, *allocator_);
}

void Sketch::growTable(size_t tokens) {
  const Sketch old = *this;
  moveTo(kSlotsOffset + TokenTable::slotsFor(tokens) * sizeof(Token), 0);
  tokensPerLevel() = old.tokensPerLevel();
  TokenTable(slots(), parameters().precision).addAll(old.slots());
  allocator_->releaseOld();
}

void Sketch::makeDense() {
  const SketchView sparse = view();
  moveTo(kDensePrivateSize, denseSize());
  state_->dense = true;
  state_->estimate = kOutOfDate;
  absorb(parameters(), registers(), sparse);
  allocator_->releaseOld();
  if (state_->hasMartingale) currentHistogram();
}

size_t Sketch::lendDenseBytes() {
  if (!state_->dense) return 0;
  const MutableBytes denseBytes = storage_.denseBytes.first(denseSize());
  if (!state_->lent) {
    finishSketch(denseBytes, parameters(), false, martingale());
    state_->lentChecksum = storedChecksum(denseBytes);
    state_->lent = true;
  } else if (storedChecksum(denseBytes) != state_->lentChecksum) {
    view();
  }
  return denseBytes.size();
}

void Sketch::ownDenseBytes() {
  if (!state_->lent) return;
  const Bytes lent = view().registers;
  const Histogram& counts = histogram();
  moveTo(kDensePrivateSize, denseSize());
  histogram() = counts;
  std::copy(lent.begin(), lent.end(), registers().begin());
  state_->lent = false;
  allocator_->releaseOld();
}

void Sketch::merge(const SketchView& source) {
  if (source.isDense() && parameters() != source.parameters) parameters().checkCanAbsorb(source.parameters);
  ownDenseBytes();
  state_->hasMartingale = false;
  if (!state_->dense && !source.isDense() && !source.standsForRegisters) {
    const Parameters own = parameters();
    if (TokenTable::visitScattered(source.tokens,
                                   [&](Token token) { return insertToken(own.adopted(token)); }))
      return;
  }
  if (!state_->dense) makeDense();
  absorb(parameters(), registers(), source);
  // Recounting costs far more than merging, so it waits for a reader.
  state_->hasHistogram = false;
  state_->estimate = kOutOfDate;
}

Histogram Sketch::currentHistogram() {
  if (!state_->dense) return countRegisters(view());
  if (!state_->hasHistogram) {
    histogram() = countRegisters(view());
    state_->hasHistogram = true;
    while (histogram()[state_->minRegister] == 0 && state_->minRegister < 255) ++state_->minRegister;
  }
  state_->updatesSinceScan = 0;
  return histogram();
}

double Sketch::estimate() {
  state_->updatesSinceScan = 0;
  if (std::isnan(state_->estimate)) {
    state_->estimate = state_->dense ? estimate(defaultMethod(parameters()))
                                     : estimateFromTokens(parameters(), tokensPerLevel());
  }
  return state_->estimate;
}

double Sketch::estimate(Method method) {
  if (method != Method::Martingale) return estimateFromRegisters(parameters(), currentHistogram(), method);
  if (!state_->hasMartingale) {
    throw Error(ErrorCode::Incompatible,
                "this sketch has no martingale estimate: it needs { martingale: true } from the start, "
                "and does not survive a merge, union or reduction");
  }
  return state_->martingale;
}

Interval Sketch::bounds(double confidence) {
  return state_->dense ? boundsFromRegisters(parameters(), currentHistogram(), estimate(), confidence)
                       : boundsFromTokens(parameters(), state_->tokenCount, estimate(), confidence);
}

}  // namespace nuniq
