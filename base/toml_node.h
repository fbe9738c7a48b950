#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/errors.h"
#include "base/strings.h"

namespace lcdfb {

/// Its message gives the file, the line and the cure.
class ConfigError : public Error {
 public:
  using Error::Error;
};

/// A TOML value that knows where it was written, so that every refusal can say so. Keys and
/// choices match in any letter case. Whatever refuses throws ConfigError.
class Node {
 public:
  using Names = std::vector<std::string>;

  /// The synonyms, which must outlive the node, help to name the key or choice that was meant.
  static Node parse(std::string_view utf8, const std::string& origin, const Synonyms& synonyms);

  [[noreturn]] void refuse(const std::string& reason) const;

  /// Such as "lcdfb.toml:12".
  std::string place() const;
  /// As it was written.
  const std::string& key() const { return key_; }
  bool is_table() const { return shape_ == Shape::table; }
  bool is_array() const { return shape_ == Shape::array; }
  bool is_text() const { return std::holds_alternative<std::string>(value_); }
  bool is_integer() const { return std::holds_alternative<std::int64_t>(value_); }

  /// In the order of the file.
  const std::vector<Node>& members() const;
  const std::vector<Node>& elements() const;
  /// Null if the table lacks it.
  const Node* find(std::string_view name) const;
  Node* find(std::string_view name);
  const Node& require(std::string_view name, const std::string& example) const;
  /// Refuses any other key, and names the one that was meant if it can.
  void allow_only(const Names& names) const;

  /// Refuses these keys, which belong elsewhere. A line added at the end lands in the last table.
  void refuse_strays(const Names& names, const std::string& home) const;

  bool boolean() const;
  int integer(int lowest, int highest) const;
  double number(double lowest, double highest) const;
  const std::string& text() const;
  /// Text that is not empty and has no control character: a path or a name.
  const std::string& name() const;
  /// The index of the text among `choices`.
  std::size_t choice(const Names& choices) const;

  /// These leave `into` alone if the table lacks the key.
  void read(std::string_view name, bool& into) const;
  void read(std::string_view name, int& into, int lowest, int highest) const;
  void read(std::string_view name, std::string& into) const;

  /// Removes the members for whose keys, in lower case, it returns true.
  void erase_if(const std::function<bool(const std::string&)>& is_unwanted);
  /// Merges in the members of `lower` that this table lacks, and does the same inside tables that
  /// both have. A `false` here removes the member of `lower`, unless that is a boolean. If both
  /// have a list named `joined_list`, the lists are joined with that of `lower` first.
  void lay_over(Node lower, std::string_view joined_list);
  /// Whether this node is inherited from a lower table than `other` is (see `lay_over`).
  bool lies_under(const Node& other) const { return depth_ > other.depth_; }
  bool is_inherited() const { return depth_ > 0; }

  /// The content, without its layout and without the members named in `except`.
  std::string fingerprint(const Names& except = {}) const;

 private:
  friend struct NodeBuilder;
  using Value = std::variant<std::monostate, bool, std::int64_t, double, std::string>;
  enum class Shape { scalar, array, table };

  [[noreturn]] void refuse_type(const std::string& wanted, const std::string& cure = "") const;
  /// A value that is no list or table, as the file has it.
  std::string as_written() const;
  /// The cure for a number or a flag that is written as text; otherwise empty.
  std::string cure_for_quotes() const;

  void sink();
  void adopt(Node& lower);

  Shape shape_ = Shape::scalar;
  Value value_;
  bool is_hexadecimal_ = false;
  std::vector<Node> children_;
  std::string key_;
  std::string path_;
  std::string origin_;
  unsigned line_ = 0;
  int depth_ = 0;
  const Synonyms* synonyms_ = nullptr;
};

/// The end of a message about an unknown choice: the one that was meant, and all of them.
std::string offer_choices(std::string_view given, const Node::Names& choices,
                          const Synonyms& synonyms);

}  // namespace lcdfb
