package replicated

// Why a cheater is caught, and with what probability.
//
// Each mask comes from AES-CTR under a key that two nodes share for one attempt.
// Whatever a cheater sends, the bits that it receives stay masked, so verification can
// wait until just before an opening. An opened share comes from both of its holders,
// and must agree.
//
// # Verifying the ANDs
//
// Each node proves its bits to the other two, with the distributed zero-knowledge
// proof that draft-savage-ppm-3phm-mpc specifies after Boneh et al. (2019) and Li et
// al. (2023). Everything in zᵢ is known to one neighbour or the other. In the field of
// p = 2⁶¹ − 1 elements, each AND gives a vector of four signs that the left neighbour
// knows and one that the right neighbour knows, whose inner product is +2 if the bit
// was right and −2 if not (batch.go). A batch of m ≤ 2²⁴ ANDs is right exactly when
// u·v = 2m. Each step then shortens that claim, in two rounds:
//
//  1. The prover cuts u and v into chunks of L values, reads the chunks as
//     polynomials, and shares their sum of products G between the verifiers. L is 64
//     in the first step. Afterwards it is 16, or 64 where that saves a step.
//  2. The verifiers note their shares of claim − G(0) − … − G(L − 1).
//  3. The prover is told a challenge r. The new claim is that the chunks' values at r
//     have the inner product G(r).
//
// The last step takes up to 95 values as one chunk. A random point that does not count
// is added on each side, and the challenge is not sent. The verifiers then swap their
// one remaining value, which that point makes uniform, and their notes, which must
// cancel. Finally every node tells the others that it accepts, and goes on only if all
// do. In all, a batch of a million ANDs takes 9 rounds and a full one 11.
//
// Two things depart from the draft. They are this project's own, and rest on the
// arguments here and on no published proof. One is writing an AND as signs. The other
// is the challenges, which are interactive, where the draft uses Fiat–Shamir, which a
// prover could grind in a field this small.
//
//   - The two verifiers derive r, outside the interpolation points, from a key that
//     the prover lacks.
//   - The left verifier alone sends r, once it holds its share of G. The right
//     verifier's share comes from a key, and is fixed from the start.
//   - A left verifier that sent another r would learn about the other's vector from
//     the final swap. So with its last share the prover repeats all its challenges to
//     the right verifier, which swaps nothing unless they are the true ones. Until
//     then, the left verifier has received only shares of G, which are uniform
//     whatever r it sent.
//
// Soundness. A false claim becomes true only if r is a root of the difference of two
// polynomials of degree 2L − 2. The worst size of batch has chunks of 64, 16, 64 and
// 96 values. The error is at most (126 + 30 + 126 + 190) / (p − 191) + 2⁻⁶⁴ < 2⁻⁵²,
// where the last term is for matrix products. It does not grow with the number of
// batches, because a cheater must pass the first one in which it cheats. A failed
// check halts the auction until the operator retries. A cheater that hangs up instead
// is retried automatically, but a node halts after 1,000 such attempts, which keeps
// the total under 2⁻⁴². The count outlasts a restart. An operator's retry after that
// halt allows another 1,000.
//
// The proof's inner loops use AVX-512 on processors that have its IFMA and VPOPCNTDQ
// parts, and portable Go elsewhere or under the build tag purego. Both send the same
// messages.
//
// # Matrix products
//
// A small product Z = UᵀV is made of verified ANDs. For a large one, each node adds up
// its terms first, and sends one masked bit for each entry of Z. A cheater can add any
// error E to Z in this way, so Z is put to Freivalds' test (1979). The test is
// published; the order of these steps on shares is this project's own:
//
//  1. Every node confirms that it holds the bits that it was sent. Only then do the
//     nodes open a random key, which gives a public matrix R of 64 columns.
//  2. They compute Uᵀ(V·R) with verified ANDs. Multiplying by R is local.
//  3. Once those ANDs are verified, and before anything else is opened, they open Z·R
//     ⊕ Uᵀ(V·R), which must be 0.
//
// The cheater knows E, so the opened value E·R says nothing about U or V, and neither
// does whether the run goes on. If E is not 0, then E·R is 0 with probability at most
// 2⁻⁶⁴.
//
// # Who is blamed
//
// A node names one peer alone only for a message that no honest node would send, such
// as one of the wrong size. Every other check compares the words of two peers. If
// Carol lies to Bob and Bob complains to Alice, Alice sees what she would see if Bob
// had lied. Her error says that one of the two cheated, and that she cannot tell
// which. The same rule holds while the cluster's key is made.
//
// A node whose check fails raises an alarm with its peers before it hangs up. A node
// whose link breaks listens for such an alarm for a moment longer, and reports that in
// place of the hang-up. A cheater can still hang up on one node before it lies to the
// other, and then only the second knows of the failed check.
