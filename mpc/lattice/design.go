package lattice

// The protocol, its parameters and its bounds. docs/spec/threat-model.md says what it
// promises.
//
// Products are computed on BGV ciphertexts (Lattigo v5). Secrecy rests on ring-LWE, on
// AES-256 and SHA-256 as generators, and on two statistical terms, for flooding and
// for masks. Those are for one attempt, and add up over the attempts at an auction.
//
// The arithmetic is not constant-time. A key share lives in memory only. It is wiped
// if the run fails, and left to the garbage collector otherwise.
//
// # Parameters
//
//	Name                                          Value
//	--------------------------------------------  --------------------------------------------
//	Ring degree and slots, N                      8192
//	Ciphertext modulus, Q                         four primes just under 2⁶¹, 2⁵¹, 2⁵¹ and
//	                                               2⁵¹; no auxiliary modulus
//	Plaintext modulus, t                          a prime just under 2⁵⁷
//	A node's key share                            uniform in {−1, 0, 1}
//	Errors                                        rounded Gaussian, σ = 3.2, at most 19 in
//	                                               size
//	Terms summed in one ciphertext, k             at most 128
//	Slot products in a run, Σ N·k over the        at most 2³²
//	 ciphertexts decrypted
//
// Q has 214 bits. That is the most that the Security Guidelines for Implementing
// Homomorphic Encryption (https://eprint.iacr.org/2024/463) (Bossuat et al.) allow at
// this degree for 128 bits of classical security, with uniform ternary secrets and
// Gaussian errors of σ = 3.19. Their table applies to each node's share by itself, so
// it holds when only one share is unknown.
//
// An AND takes one slot product, and a matrix product rows × columns × inner size, or
// up to twice that where tiles are padded. The limits of table and welfare keep one
// pool inside the cap, but all pools of an auction share a run, so its opener counts them.
// A run that would pass 2³² stops with ErrTooLarge before it encrypts anything beyond
// the cap, and at the start if its expected ANDs alone pass it.
//
// # The protocol
//
// There are n nodes. (c0, c1) encrypts m if c0 + c1·s = m/t + noise modulo Q, with s =
// Σ sᵢ. Key generation, encryption from shares and decryption to shares follow the
// multiparty scheme of Mouchet, Troncoso-Pastoriza, Bossuat and Hubaux, on which
// Lattigo's mhe package is built. Some choices are this project's own, and rest on the
// arguments below: d0 is never sent, masks join at decryption, d1 and decryption shares
// are rounded, and a mask is the sum of three draws.
//
// Whenever polynomials are added up, one node, the collector, receives the parts and
// adds them. The nodes take turns.
//
// Key. Each node sends a fresh seed. The hash of all of them expands to the common
// polynomials, uniform modulo Q: a for the key, and a new one for each ciphertext.
// Node i draws sᵢ and sends −sᵢ·a + eᵢ. The sum b makes the public key (b, a). Every
// run, a retry included, makes a new key, and an engine that has failed does nothing
// more.
//
// Product. Node i holds bits xᵢ and yᵢ in every slot. The integer z = (Σ xᵢ)(Σ yᵢ) has
// the parity of the AND.
//
//  1. Encrypt. With c1 the next common polynomial, node i sends xᵢ/t + e − c1·sᵢ. The
//     collector returns the sum c0 to all.
//  2. Multiply. Node i computes (d0ᵢ, d1ᵢ) = yᵢ·(c0, c1) + u·(b, a) + (0, e), with a
//     fresh ternary u and error e. For k terms, the first part is a sum over k
//     ciphertexts. It rounds each coefficient of d1ᵢ to a multiple of the last prime,
//     q₃, as in modulus switching. It sends d1ᵢ alone, without its residues modulo
//     q₃, which are 0. The collector returns the sum d1.
//  3. Decrypt. Each node but the collector draws a mask rᵢ for every slot and flooding
//     noise fᵢ. It divides d0ᵢ + d1·sᵢ + rᵢ/t + fᵢ by the last three primes, rounds,
//     and sends that. The collector adds its own part, which it sends to nobody, and
//     decodes w = z + Σ rᵢ.
//  4. The collector's share of the product is the parity of w. Every other node's is
//     the parity of rᵢ.
//
// This takes five rounds. No d1 is decrypted twice: each contains every node's fresh
// u.
//
// AND. A product of random bits gives 8192 Beaver triples. They are made on all cores,
// in waves that grow from 16 to 48 ciphertexts, when the store runs short. A wave is
// filled with what the run still expects; without that number, batches double in size.
// An AND then takes one round and two bits to each peer.
//
// Matrix product. UᵀV is cut into tiles of at most N cells. U[k] is encrypted once for
// a whole row of tiles, multiplied by the shares of V[k], and summed over k on the
// ciphertexts. Each tile is decrypted once, under masks, so the winner counts K only
// ever exist as ciphertexts and shares. An inner size over 128 is cut into runs of at
// most 128, whose masked sums are XORed as shares.
//
// # What a coalition sees
//
// Let node h be honest and all others collude. Replace h's messages in this order.
//
//  1. Its decryption shares. All shares add up to w/t + noise + Σ fᵢ. So h's share
//     follows from w and from what the coalition holds, but for the noise. That noise
//     depends on sₕ, xₕ and yₕ, and h's own flooding hides it; the others' flooding is
//     worth nothing to h. The rounding comes afterwards and can reveal no more. When h
//     collects, it sends no share and nobody else learns w.
//  2. Its key share and its parts of c0. With step 1 done, sₕ appears only here, each
//     time with another uniform polynomial and a fresh error. These are ring-LWE
//     samples, and hide xₕ.
//  3. Its parts of d1. yₕ·c1 alone would give yₕ away, since c1 is public. The added
//     u·a + e is a ring-LWE sample in the fresh secret u, and hides it. The rounding
//     comes after e is added, and can reveal no more. What it takes away depends on
//     yₕ, and reaches the coalition only as part of the noise of step 1. d0ₕ is never
//     sent by itself.
//  4. The value w. The coalition knows every mask but rₕ, which hides z.
//
// The bits opened for an AND are then padded by h's shares of a triple.
//
// # Noise
//
// These are worst cases, with no probability of failure. Encoded plaintexts have
// coefficients below t.
//
//	Quantity                                        Coefficients are at most
//	----------------------------------------------  ------------------------
//	t·(c0 + c1·s) = Σ xᵢ + t·Σ e                    n·t + 19·n·t = 20·n·t
//	Σ yᵢ                                            n·t
//	their product, over t                           20·N·n²·t
//	the encryptions of zero: (Σ u)(Σ eᵢ) + (Σ e)·s  38·N·n²
//	the roundings of d1, times s                    N·n²·q₃/2
//	carries from adding the masks                   n
//
// A ciphertext of k terms thus has noise of at most k·20·N·n²·t + (38 + q₃/2)·N·n² + n.
// At n = 7 that is under (980·k + 0.4)·2⁷⁰, so under k·2⁸⁰, and under 2⁸⁷ for the largest
// product. go test -tags slow -v -run Noise ./mpc/lattice prints the noise that such a
// product really has.
//
// # Flooding
//
// Each coefficient of fᵢ is a uniform integer from −2¹⁵² up to 2¹⁵², where 152 = 80 +
// 40 + 32. Shifting it by the noise moves its distribution by at most k·2⁸⁰/2¹⁵³.
//
//	For                      Distance
//	-----------------------  --------
//	one coefficient          k·2⁻⁷³
//	one ciphertext           k·2⁻⁶⁰
//	a run, with Σ N·k ≤ 2³²  2⁻⁴¹
//
// A coefficient counts k times against the cap because it carries k times the noise.
//
// Decryption is always right. The three dropped primes multiply to about 2¹⁵³, so six
// floods and the noise shrink to under 3.01, and seven roundings add about 3.5. The
// first prime leaves room for q₀/2t, which is over 7.99.
//
// # Masks
//
// A mask is the sum of three uniform draws below m = ⌊(t − 128·n²) / (3(n − 1))⌋. Then
// w < t, so no slot wraps around and changes its parity.
//
// Given the coalition's shares, h's shares move z by at most d = k·(2n − 1). No value
// of the mask has probability over 1/m, so one slot's distance is at most d/m, about
// k·3(n − 1)(2n − 1)/2⁵⁷.
//
// Over a run, a uniform mask would lose that much in every slot. The law p of a sum of
// three draws has no edge to fall off, and loses only with the square root of the
// number of slots:
//
//  1. For j < m, p(j) = (j + 1)(j + 2)/(2m³), so √p climbs in m steps whose squares
//     are at most 1/m³. It falls in the same way at the other end.
//  2. In between are fewer than m steps. There p is at least 1/(2m) and changes by at
//     most 1/m² a step, so the square of a step of √p is at most 1/(2m³).
//  3. All the squares add up to under 2.5/m². So a shift by d moves √p by less than
//     1.6·d/m in the Euclidean norm.
//  4. The square of that norm (the squared Hellinger distance, up to a factor) at most
//     adds up over slots with independent masks, even where a shift depends on earlier
//     slots.
//  5. Statistical distance is at most that norm.
//
// A run's distance is therefore at most 1.6·(2n − 1)·√S / m, with S the sum of k² over
// all slots decrypted. The caps keep S at or under 2³⁹.
//
//	Distance is under                                                2 nodes  3 nodes  7 nodes
//	---------------------------------------------------------------  -------  -------  -------
//	one slot of one term                                             2⁻⁵³     2⁻⁵²     2⁻⁴⁹
//	400,000 ANDs, as in the paper's market at 800 + 200              2⁻⁴³     2⁻⁴²     2⁻³⁹
//	15 million ANDs and 100 × 800 products of 35, 18, 9, 4, 2, 1     2⁻³⁹     2⁻³⁷     2⁻³⁴
//	 and 1 terms
//	the cap, all in ANDs                                             2⁻³⁷     2⁻³⁵     2⁻³²
//	the cap, all in sums of 128 terms                                2⁻³³     2⁻³¹     2⁻²⁸
//
// # Randomness
//
//	What                                          Source
//	--------------------------------------------  --------------------------------------------
//	Key shares, u, errors, masks, flooding,       AES-256-CTR, keyed from crypto/rand for each
//	 triples                                       run and core
//	The error in the public key share             Lattigo's BLAKE2b generator, which keys
//	                                               itself from crypto/rand
//	Common polynomials                            AES-256-CTR, keyed by SHA-256 of the joint
//	                                               seed and a counter; residues by rejection
//
// The joint seed is public, and unpredictable if one node's part is. Treating its
// expansion as uniform is the usual random-oracle assumption of lattice schemes with
// seeded public values.
//
// Lattigo v5.0.7's samplers serve only for the error in the public key share. Its
// ternary one, at density 2/3, reuses a coefficient's sign bit in drawing the next
// coefficient, so neighbours are correlated and a key has less entropy than the
// guidelines assume. Its Gaussian one works in floating point, which does not serve for
// flooding, and it and the uniform one are slow. Errors have the same law as Lattigo's,
// and are drawn by inversion from a table of 63-bit tails, computed in double precision.
//
// # Messages
//
// The format has version 3; mpc/lattice/testdata/wire-v3.json holds a sample of each
// kind. Version 2 sends d1 whole and residues in whole bytes, and version 1 also has a
// modulus of 218 bits. Different versions refuse each other at the hello, before any key
// is made: "speaks version 2 of the lattice protocol, not 3". Nothing stored depends on
// the version.
//
// Integers are little-endian. The receiver knows every size beforehand, and refuses
// any other size, or a residue that is not below its prime, with mpc.ErrIntegrity.
//
//	Step                                  Content                                Bytes
//	------------------------------------  -------------------------------------  -------------
//	lattice hello                         version (1 byte), nodes (1), expected  42
//	                                       ANDs (8), seed (32)
//	lattice key, lattice encrypt          a polynomial in NTT form, last prime   222,208
//	                                       first; 51 bits a residue, 64 for the
//	                                       first prime
//	lattice product                       the same, without the last prime       169,984
//	lattice decrypt                       a polynomial's coefficients modulo     65,536
//	                                       the first prime
//	and, open                             shares, eight lanes a byte             at most 1 MiB
//
// A node sends a peer at most ⌈48/n⌉ polynomials in a round, and cannot get more than
// a few rounds ahead of it. It keeps at most 352 polynomials (88 MiB) for products,
// whatever the size of the run.
