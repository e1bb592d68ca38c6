// The baseline for untimed exploration: breadth-first search over markings of one byte a place, with an
// open-addressing hash set. markings.py writes its input. It prints states, edges and seconds.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

namespace {

struct Arc {
    int place, weight;
};

struct Transition {
    std::vector<Arc> inputs, outputs;
};

// The markings in the order in which they were found, which makes this the queue too.
class Markings {
public:
    explicit Markings(size_t places) : width(places), slots(1 << 10, EMPTY) {}

    size_t size() const { return count; }

    std::string_view operator[](size_t number) const { return {bytes.data() + number * width, width}; }

    void add(std::string_view marking) {
        const size_t at = find(marking);
        if (slots[at] != EMPTY) return;
        slots[at] = uint32_t(count++);
        bytes.append(marking);
        if (count > slots.size() / 2) grow();
    }

private:
    static constexpr uint32_t EMPTY = UINT32_MAX;
    size_t width, count = 0;
    std::string bytes;
    std::vector<uint32_t> slots;

    size_t find(std::string_view marking) const {
        const size_t mask = slots.size() - 1;
        size_t at = std::hash<std::string_view>()(marking) & mask;
        while (slots[at] != EMPTY && (*this)[slots[at]] != marking) at = (at + 1) & mask;
        return at;
    }

    void grow() {
        slots.assign(slots.size() * 2, EMPTY);
        for (size_t number = 0; number < count; ++number) slots[find((*this)[number])] = uint32_t(number);
    }
};

int read_number() {
    int number;
    if (std::scanf("%d", &number) != 1) std::exit(2);
    return number;
}

std::vector<Arc> read_arcs() {
    std::vector<Arc> arcs(read_number());
    for (Arc& arc : arcs) arc = {read_number(), read_number()};
    return arcs;
}

bool is_enabled(const Transition& transition, std::string_view marking) {
    for (const Arc& arc : transition.inputs) {
        if (uint8_t(marking[arc.place]) < arc.weight) return false;
    }
    return true;
}

}  // namespace

int main() {
    std::string initial(read_number(), 0);
    for (char& tokens : initial) tokens = char(read_number());
    std::vector<Transition> transitions(read_number());
    for (Transition& transition : transitions) transition = {read_arcs(), read_arcs()};

    const auto start = std::chrono::steady_clock::now();
    Markings found(initial.size());
    found.add(initial);
    char* const successor = initial.data();
    size_t edges = 0;
    for (size_t expanded = 0; expanded < found.size(); ++expanded) {
        for (const Transition& transition : transitions) {
            const std::string_view marking = found[expanded];
            if (!is_enabled(transition, marking)) continue;
            std::copy(marking.begin(), marking.end(), successor);
            for (const Arc arc : transition.inputs) successor[arc.place] -= arc.weight;
            for (const Arc arc : transition.outputs) successor[arc.place] += arc.weight;
            found.add({successor, marking.size()});
            ++edges;
        }
    }
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    std::printf("%zu %zu %f\n", found.size(), edges, seconds);
}
