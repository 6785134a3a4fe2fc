#pragma once

#include "scan/codecs/json_rewriter.h"

namespace nuniq {

// Cuts a long line of JSON into pieces that each have some of one array's elements, and the fields around the
// array that are needed. All but the last end with a CR.
//
//   {"shop":1,"data":{"items":[a,b,c]}}   {"shop":1,"data":{"items":[a]}}  {"shop":1,"data":{"items":[b,c]}}
class WrapperCutter final : public JsonRewriter {
 public:
  explicit WrapperCutter(Wrapper wrapper) : wrapper_(std::move(wrapper)) {}

  std::optional<Damage> end() const override { return std::nullopt; }

 private:
  // What the member in hand holds.
  enum class Holding : uint8_t { Unknown, Elements, Needed, Other, Dropped };

  // An object on the way to the array.
  struct Way {
    std::string path;     // with a dot after it, unless it is the outermost
    std::string opening;  // from inside the outermost to inside it
  };

  struct Record {
    uint64_t bytes = 0;
    size_t depth = 0;
    std::vector<Way> ways;
    Holding holding = Holding::Unknown;
    std::string member;   // as it is written, as far as it is needed
    std::string closers;  // of what is open in another member
    std::string opening;  // of the array
    std::string around;   // the needed members, each with a comma after it
    bool isCut = false;
    bool isAroundWhole = false;
  };

  void rewrite(std::string_view text, std::span<const uint16_t> marks) override;
  bool breaksString(char control) override;

  void take(std::string_view text);
  void takeMark(char mark);
  void open(char bracket);
  void endMember();
  void cut();
  void endRecord();
  // The dotted path of the member in hand, and where its value starts.
  std::pair<std::string, size_t> memberPath() const;
  bool isLong() const;

  Wrapper wrapper_;
  Record record_;
  size_t pieceBytes_ = 0;
  size_t cutRecords_ = 0;
};

}  // namespace nuniq
