// What audit.rs states its facts with. It comes before the headers under test.
#include <cstddef>
#include <cstring>
#include <type_traits>

#define CINTERFACE
#define INLINE __attribute__((always_inline)) inline

// GUIDs and pointers to members are no constant expressions, so the optimiser is the judge: a fact that it
// cannot fold to true leaves a call that does not compile.
#define FACT(index, ...)                                                                                     \
    void differs##index() __attribute__((error(#__VA_ARGS__)));                                              \
    void fact##index() {                                                                                     \
        if (!(__VA_ARGS__)) differs##index();                                                                \
    }

template <class Guid> INLINE bool is_guid(const Guid &guid, unsigned long long high, unsigned long long low) {
    unsigned long long tail;
    std::memcpy(&tail, guid.Data4, sizeof tail);
    return guid.Data1 == high >> 32 && guid.Data2 == (high >> 16 & 0xffff) && guid.Data3 == (high & 0xffff) &&
           __builtin_bswap64(tail) == low;
}

constexpr bool same_text(const char *one, const char *other) {
    return *one == *other && (!*one || same_text(one + 1, other + 1));
}

// The letters are those of Plain::PASSED_AS and Reply::PASSED_AS.
template <class T> constexpr bool passed_as(char code) {
    if constexpr (std::is_void_v<T>) return code == 'v';
    else if constexpr (std::is_pointer_v<T> || std::is_reference_v<T>) return code == 'p' || code == '*';
    else if constexpr (std::is_floating_point_v<T>) return code == 'f';
    else return code == '0' + sizeof(T) || (code == '*' && sizeof(T) <= 8);
}

// A method that declares no arguments reads none, whatever it is given.
template <class Result, class... Arguments> constexpr bool has_signature(const char *codes) {
    if (!(std::is_class_v<Result> ? *codes == 's' : passed_as<Result>(*codes))) return false;
    if (!*++codes) return true;
    return ((*codes && passed_as<Arguments>(*codes++)) && ...) && !*codes;
}

template <class Function> struct Signature;
template <class Result, class This, class... Arguments> struct Signature<Result (*)(This, Arguments...)> {
    static constexpr bool is(const char *codes) { return has_signature<Result, Arguments...>(codes); }
};

#define C_SLOT(table, method, slot, codes)                                                                   \
    offsetof(table, method) == slot * sizeof(void *) &&                                                      \
        std::bool_constant<Signature<decltype(table::method)>::is(codes)>::value

// In the Itanium ABI, a pointer to a virtual method starts with one more than its offset in the vtable.
template <class Result, class Class, class... Arguments>
INLINE bool is_slot(Result (Class::*method)(Arguments...), std::size_t slot) {
    std::size_t word;
    std::memcpy(&word, &method, sizeof word);
    return word == slot * sizeof(void *) + 1;
}

template <class Result, class Class, class... Arguments>
constexpr bool is_signature(Result (Class::*)(Arguments...), const char *codes) {
    return has_signature<Result, Arguments...>(codes);
}

#define CPP_SLOT(interface, method, slot, codes)                                                             \
    is_slot(&interface::method, slot) && std::bool_constant<is_signature(&interface::method, codes)>::value
