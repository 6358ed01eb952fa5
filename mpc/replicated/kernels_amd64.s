//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// PRIME puts 2^61 - 1 in every word of Z31.
#define PRIME \
	MOVQ         $const_prime, AX; \
	VPBROADCASTQ AX, Z31

// FOLD takes x to below 2^61 + 8, and keeps it in the field.
#define FOLD(x) \
	VPSRLQ $61, x, Z30; \
	VPANDQ Z31, x, x;   \
	VPADDQ Z30, x, x

// REDUCE takes x to below the prime.
#define REDUCE(x) \
	FOLD(x);              \
	VPSUBQ  Z31, x, Z30; \
	VPMINUQ Z30, x, x

// LOAD takes eight lanes of one square of the right side.
#define LOAD(at, c, d, t) \
	VMOVDQU64 (block_first+at)(DX), c;  \
	VMOVDQU64 (block_second+at)(DX), d; \
	VMOVDQU64 (block_sign+at)(DX), t

// COUNT pairs them with one lane of the left side. 0x78 is x ^ y&z.
#define COUNT(at, c, d, t) \
	VPXORQ.BCST (block_first+at)(R8), c, Z1;  \
	VPXORQ.BCST (block_second+at)(R8), d, Z2; \
	VPXORQ.BCST (block_sign+at)(R8), t, Z3;   \
	VPTERNLOGQ  $0x78, Z1, Z2, Z3;            \
	VPOPCNTQ    Z3, Z3;                       \
	VPADDQ      Z3, Z0, Z0

// func countNegativesAVX512(counts *[64][64]element, us, vs *block)
TEXT ·countNegativesAVX512(SB), NOSPLIT, $0-24
	MOVQ counts+0(FP), DI
	MOVQ us+8(FP), SI
	MOVQ vs+16(FP), DX
	MOVQ $8, BX

columns:
	LOAD(0, Z4, Z5, Z6)
	LOAD(512, Z7, Z8, Z9)
	LOAD(1024, Z10, Z11, Z12)
	LOAD(1536, Z13, Z14, Z16)
	MOVQ SI, R8
	MOVQ DI, R9
	MOVQ $64, CX

row:
	VMOVDQU64 (R9), Z0
	COUNT(0, Z4, Z5, Z6)
	COUNT(512, Z7, Z8, Z9)
	COUNT(1024, Z10, Z11, Z12)
	COUNT(1536, Z13, Z14, Z16)
	VMOVDQU64 Z0, (R9)
	ADDQ      $8, R8
	ADDQ      $512, R9
	DECQ      CX
	JNZ       row
	ADDQ      $64, DX
	ADDQ      $64, DI
	DECQ      BX
	JNZ       columns
	VZEROUPPER
	RET

// LOOK adds the entries, out of Z0 and Z1, for the lowest nibbles of words, and
// moves on to the next nibbles.
#define LOOK(words, total) \
	VMOVDQA64 words, Z2;      \
	VPSRLQ    $4, words, words; \
	VPERMI2Q  Z1, Z0, Z2;     \
	VPADDQ    Z2, total, total

// func sumLanesAVX512(words *piece, nibbles *[16][16]element)
TEXT ·sumLanesAVX512(SB), NOSPLIT, $0-16
	MOVQ words+0(FP), DI
	MOVQ $(const_pieceLen/32), CX
	PRIME

words:
	MOVQ      nibbles+8(FP), SI
	VMOVDQU64 0(DI), Z4
	VMOVDQU64 64(DI), Z5
	VMOVDQU64 128(DI), Z6
	VMOVDQU64 192(DI), Z7
	VPXORQ    Z8, Z8, Z8
	VPXORQ    Z9, Z9, Z9
	VPXORQ    Z10, Z10, Z10
	VPXORQ    Z11, Z11, Z11
	MOVQ      $16, BX

nibble:
	VMOVDQU64 (SI), Z0
	VMOVDQU64 64(SI), Z1
	LOOK(Z4, Z8)
	LOOK(Z5, Z9)
	LOOK(Z6, Z10)
	LOOK(Z7, Z11)
	ADDQ      $128, SI
	DECQ      BX
	JZ        done

	// Only eight elements fit in a word, so the totals are folded after 6 and 12.
	CMPQ BX, $10
	JEQ  fold
	CMPQ BX, $4
	JNE  nibble

fold:
	FOLD(Z8)
	FOLD(Z9)
	FOLD(Z10)
	FOLD(Z11)
	JMP nibble

done:
	REDUCE(Z8)
	REDUCE(Z9)
	REDUCE(Z10)
	REDUCE(Z11)
	VMOVDQU64 Z8, 0(DI)
	VMOVDQU64 Z9, 64(DI)
	VMOVDQU64 Z10, 128(DI)
	VMOVDQU64 Z11, 192(DI)
	ADDQ      $256, DI
	DECQ      CX
	JNZ       words
	VZEROUPPER
	RET

// MULTIPLY adds the products of Z0 and eight elements, in digits of 52 bits. Z1 is
// the high digit of Z0. Seven totals keep the additions from waiting for each other:
// a counts once, b to d count 2^52 times, and e to g count 2^104 times.
#define MULTIPLY(at, a, b, c, d, e, f, g) \
	VMOVDQU64   at(DX), Z2;  \
	VPSRLQ      $52, Z2, Z3; \
	VPMADD52LUQ Z0, Z2, a;   \
	VPMADD52HUQ Z0, Z2, b;   \
	VPMADD52LUQ Z0, Z3, c;   \
	VPMADD52LUQ Z1, Z2, d;   \
	VPMADD52HUQ Z0, Z3, e;   \
	VPMADD52HUQ Z1, Z2, f;   \
	VPMADD52LUQ Z1, Z3, g

// ROTATE adds x·2^by to total. As 2^61 is 1, that turns the 61 bits of x.
#define ROTATE(x, by, total) \
	VPSRLQ $(61-by), x, Z30; \
	VPSLLQ $by, x, x;        \
	VPANDQ Z31, x, x;        \
	VPADDQ Z30, x, x;        \
	VPADDQ x, total, total

#define STORE(at, a, b, c, d, e, f, g) \
	VPADDQ    c, b, b;      \
	VPADDQ    d, b, b;      \
	VPADDQ    f, e, e;      \
	VPADDQ    g, e, e;      \
	ROTATE(b, 52, a);       \
	ROTATE(e, 43, a);       \
	VPADDQ    at(DI), a, a; \
	REDUCE(a);              \
	VMOVDQU64 a, at(DI)

#define CLEAR(a, b, c, d, e, f, g) \
	VPXORQ a, a, a; \
	VPXORQ b, b, b; \
	VPXORQ c, c, c; \
	VPXORQ d, d, d; \
	VPXORQ e, e, e; \
	VPXORQ f, f, f; \
	VPXORQ g, g, g

// func addProductsAVX512(sums *[16]element, u, v *element, stride, terms int)
TEXT ·addProductsAVX512(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ u+8(FP), SI
	MOVQ v+16(FP), DX
	MOVQ stride+24(FP), BX
	MOVQ terms+32(FP), CX
	SHLQ $3, BX
	PRIME
	CLEAR(Z4, Z5, Z6, Z7, Z8, Z9, Z10)
	CLEAR(Z16, Z17, Z18, Z19, Z20, Z21, Z22)

term:
	VPBROADCASTQ (SI), Z0
	VPSRLQ       $52, Z0, Z1
	MULTIPLY(0, Z4, Z5, Z6, Z7, Z8, Z9, Z10)
	MULTIPLY(64, Z16, Z17, Z18, Z19, Z20, Z21, Z22)
	ADDQ         BX, SI
	ADDQ         BX, DX
	DECQ         CX
	JNZ          term
	STORE(0, Z4, Z5, Z6, Z7, Z8, Z9, Z10)
	STORE(64, Z16, Z17, Z18, Z19, Z20, Z21, Z22)
	VZEROUPPER
	RET

// WEIGH adds the products of eight elements and their weights, whose high digits
// are in high, to the digits a, Z4 and Z5.
#define WEIGH(at, low, high, a) \
	VMOVDQU64   (at)(SI), Z2;  \
	VPSRLQ      $52, Z2, Z3;   \
	VPMADD52LUQ low, Z2, a;    \
	VPMADD52HUQ low, Z2, Z4;   \
	VPMADD52LUQ low, Z3, Z4;   \
	VPMADD52LUQ high, Z2, Z4;  \
	VPMADD52HUQ low, Z3, Z5;   \
	VPMADD52HUQ high, Z2, Z5;  \
	VPMADD52LUQ high, Z3, Z5

// CHUNK leaves in a eight numbers below 2^62 + 2^54, which add up to the value of
// chunk k.
#define CHUNK(k, a) \
	VPXORQ a, a, a;              \
	VPXORQ Z4, Z4, Z4;           \
	VPXORQ Z5, Z5, Z5;           \
	WEIGH(128*k, Z6, Z7, a);     \
	WEIGH(128*k+64, Z8, Z9, a);  \
	ROTATE(Z4, 52, a);           \
	ROTATE(Z5, 43, a)

// PAIRS and HALVES add neighbouring words, and neighbouring pairs of words, of a
// and of b, and leave both results in a.
#define PAIRS(a, b) \
	VPUNPCKLQDQ b, a, Z2; \
	VPUNPCKHQDQ b, a, a;  \
	VPADDQ      Z2, a, a; \
	FOLD(a)

#define HALVES(a, b) \
	VSHUFI64X2 $0x88, b, a, Z2; \
	VSHUFI64X2 $0xdd, b, a, a;  \
	VPADDQ     Z2, a, a

// func foldAVX512(folded *[wideTerms]element, p *piece, weights *[shortChunk]element)
TEXT ·foldAVX512(SB), NOSPLIT, $0-24
	MOVQ      folded+0(FP), DI
	MOVQ      p+8(FP), SI
	MOVQ      weights+16(FP), DX
	MOVQ      $(const_wideTerms/8), CX
	PRIME
	VMOVDQU64 (DX), Z6
	VMOVDQU64 64(DX), Z8
	VPSRLQ    $52, Z6, Z7
	VPSRLQ    $52, Z8, Z9

chunks:
	CHUNK(0, Z16)
	CHUNK(1, Z17)
	CHUNK(2, Z18)
	CHUNK(3, Z19)
	CHUNK(4, Z20)
	CHUNK(5, Z21)
	CHUNK(6, Z22)
	CHUNK(7, Z23)
	PAIRS(Z16, Z17)
	PAIRS(Z18, Z19)
	PAIRS(Z20, Z21)
	PAIRS(Z22, Z23)
	HALVES(Z16, Z18)
	HALVES(Z20, Z22)
	HALVES(Z16, Z20)
	REDUCE(Z16)
	VMOVDQU64 Z16, (DI)
	ADDQ      $1024, SI
	ADDQ      $64, DI
	DECQ      CX
	JNZ       chunks
	VZEROUPPER
	RET
