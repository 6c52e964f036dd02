// What the kernels need from the operating system: a clock, pages and threads.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

inline double lm_clock() {
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

// Large pages let gigabytes be freed within a time limit. Smaller blocks go without, since a
// virtual machine can be many times slower to hand them out.
inline void lm_advise_large_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const uintptr_t page = 4096, start = reinterpret_cast<uintptr_t>(block);
    if (bytes >= (size_t(512) << 20))
        madvise(reinterpret_cast<void *>(start & ~(page - 1)), bytes + start % page, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

// The C library keeps freed memory for later, where it still counts towards the process.
inline void lm_return_free_pages() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

// Threads that help one leader through numbered chunks of a task. They live for one solve
// only, so a later fork inherits none. The leader waits only for chunks that are under way:
// a helper that gets no core costs little.
class Crew {
public:
    typedef void (*Task)(void *context, int64_t chunk, int worker);

    explicit Crew(int helpers) {
        try {
            for (int worker = 1; worker <= helpers; ++worker)
                threads.emplace_back([this, worker] { serve(worker); });
        } catch (const std::exception &) {  // Fewer threads give the same answer.
        }
    }

    ~Crew() {
        dismissed = true;
        wake();
        for (std::thread &thread : threads) thread.join();
    }

    void post(Task new_task, void *new_context, uint32_t chunks) {
        task = new_task;
        context = new_context;
        unfinished = chunks;
        unclaimed = chunks;
        if (sleepers > 0) wake();
    }

    // The leader takes chunks from the front and helpers from the back, so that from one
    // task to the next a thread finds most of its data in its own cache.
    bool run_chunk(int worker) {
        uint64_t range = unclaimed;
        while (front(range) < back(range)) {
            const uint64_t rest = worker == 0 ? range + (uint64_t(1) << 32) : range - 1;
            if (unclaimed.compare_exchange_weak(range, rest)) {
                task(context, worker == 0 ? front(range) : back(rest), worker);
                --unfinished;
                return true;
            }
        }
        return false;
    }

    // Drops the chunks that nobody has begun, and waits for the others.
    void finish() {
        const uint64_t range = unclaimed.exchange(0);
        unfinished -= back(range) - front(range);
        for (int spins = 0; unfinished > 0; ++spins)
            if (spins > SPINS) std::this_thread::yield();
    }

private:
    static constexpr int SPINS = 20000;
    static constexpr double SECONDS_AWAKE = 3e-4;

    static int64_t front(uint64_t range) { return int64_t(range >> 32); }
    static int64_t back(uint64_t range) { return int64_t(range & 0xFFFFFFFFu); }
    bool wanted() const {
        const uint64_t range = unclaimed;
        return dismissed || front(range) < back(range);
    }

    void wake() {
        std::lock_guard<std::mutex> guard(mutex);
        alarm.notify_all();
    }

    void serve(int worker) {
        while (!dismissed) {
            while (run_chunk(worker)) {}
            // Tasks come microseconds apart, which is less than waking up takes.
            const double bedtime = lm_clock() + SECONDS_AWAKE;
            while (!wanted() && lm_clock() < bedtime) {}
            if (wanted()) continue;
            std::unique_lock<std::mutex> lock(mutex);
            ++sleepers;
            alarm.wait(lock, [this] { return wanted(); });
            --sleepers;
        }
    }

    Task task = nullptr;
    void *context = nullptr;
    std::atomic<uint64_t> unclaimed{0};  // first chunk << 32 | one past the last
    std::atomic<int64_t> unfinished{0};
    std::atomic<int> sleepers{0};
    std::atomic<bool> dismissed{false};
    std::mutex mutex;
    std::condition_variable alarm;
    std::vector<std::thread> threads;
};
